import { expect, it } from 'vitest';
import * as library from '../../src/index.js';
import { expectReleasedResult, PINS, released, rowsOf } from './released.js';
import { eventsOf, SETTINGS, SWAPPED } from './surface.mjs';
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
