import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { RUNS, WITH_MODULE } from './cases-0.2.mjs';
import { expectReleasedResult, expectResultOf02, library, PINS, PINS_0_2, released, rowsOf } from './released.js';
import { eventsOf, SETTINGS, SWAPPED, streamOf } from './surface.mjs';
import { usersMachines } from './user/machines.mjs';

const results = new Map(rowsOf(released('results.jsonl')).map(({ name, result }) => [name, result]));

it.each(Object.keys(SETTINGS))('gives the released result for %s', async (name) => {
  const { config, result } = await library.emulate(SETTINGS[name]);
  expectReleasedResult(result, results.get(name));
  if (name === 'the basic design') expect(config).toMatchObject(PINS.defaults);
});

it('gives the released events', async () => {
  expect(await eventsOf(library)).toMatchObject(PINS.events);
});

it.each(['compiled', 'xstate'] as const)("gives the released result for a user's machines, on %s", async (engine) => {
  const { result } = await library.emulate(SWAPPED, { engine, machines: usersMachines(library.machines) });
  expectReleasedResult(result, PINS.swapped);
});

describe('as in 0.2.0', () => {
  it.each(rowsOf(released('runs.jsonl', '0.2.0')))('gives the result and every event for $name', async (then) => {
    const { config, result, events } = await streamOf(library, RUNS[then.name], PINS_0_2.eventFields);
    expect(config).toMatchObject(then.config);
    expectResultOf02(result, then.result);
    expect(events).toEqual(then.events);
  });

  it.each(rowsOf(released('with-module.jsonl', '0.2.0')))("runs a user's module on $name", async (then) => {
    const machines = fileURLToPath(new URL('user/module.ts', import.meta.url));
    for (const engine of ['compiled', 'xstate']) {
      const { result, check } = await library.emulate(WITH_MODULE[then.name], { engine, machines });
      expectResultOf02(result, then.result);
      expect(check.ok).toBe(true);
    }
  });
});
