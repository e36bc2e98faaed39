import { expect, it } from 'vitest';
import { and, assign, not } from 'xstate';
import { emulate } from '../../../src/emulation/emulate.js';
import { chartOf } from '../../../src/inspector/views/chart.js';
import { extend } from '../../../src/machines/extend.js';
import { MACHINES } from '../../../src/machines/machines.js';
import { ORNATE } from '../ornate-chart.js';
import { CONTENDED, inspectionOf, runOf } from '../runs.js';

const END = { cycle: 1e12 };

/** A Lock Agent that first passes through `ponder`. */
const pondering = (ponder) => ({
  lockAgent: (ports) =>
    extend(MACHINES.lockAgent(ports), {
      guards: { yes: () => true, no: () => false },
      first: {
        waitRequest: { request: { guard: and(['yes', not('no')]), target: 'ponder', actions: 'latchRequest' } },
      },
      states: { ponder },
    }),
});

it('puts combined guards, parameters, delays and nested states into words', () => {
  const { arrows, root } = chartOf(ORNATE);
  const arrow = (id) => arrows.find((candidate) => candidate.id === id);
  expect(arrow('idle.request.0')).toMatchObject({
    guard: 'isGet and not isFull and (olderThan(cycles: 4) or in idle)',
    actions: ['assign', 'raise go'],
  });
  expect(arrow('idle.request.1')).toMatchObject({ guard: 'inline', targets: ['both.left.b', 'both.right.d'] });
  expect(arrow('serving.after 12.0').event).toBe('after 12 cycles');
  expect(arrow('serving.decide.always.1')).toMatchObject({ choice: 2, targets: ['idle'] });
  expect(root.states[1]).toMatchObject({ initial: 'serving.read', actions: ['entry / spend'] });
});

it.each([
  ['fpga', true],
  ['cpu', false],
])("reports a user's Lock Agent on %s only if it ran", async (platform, ran) => {
  const run = await runOf({ ...CONTENDED, platform, txns: 1 });
  const own = { machines: pondering({ always: 'readLockTable' }), module: { names: ['lockAgent'] } };
  const { text, caveats } = await inspectionOf({ ...run, ...own }).runReport();
  expect(/^Machines/m.test(text)).toBe(ran);
  expect(caveats.some(({ kind }) => kind === 'machinesUnused')).toBe(!ran);
});

it('goes back and forth through nested states, always and after as a plain run does', async () => {
  const machines = pondering({
    initial: 'think',
    entry: assign({ notes: [1, null] }),
    onDone: 'readLockTable',
    states: { think: { after: { 3: 'decide' } }, decide: { always: 'over' }, over: { type: 'final' } },
  });
  const transitions = [];
  const observers = [{ kinds: ['transition'], next: (event) => transitions.push(event) }];
  const { result } = await emulate(CONTENDED, { machines, observers });
  const inspection = inspectionOf({ ...(await runOf(CONTENDED)), machines });
  expect(await inspection.frame(END)).toMatchObject({ digest: result.digest, step: transitions.length, fault: null });
  const first = transitions.findIndex(({ state }, n) => n > 3000 && state === 'ponder.think');
  for (let step = first + 60; step > first; step--) {
    const { actor, transition, state } = transitions[step - 1];
    const { arrow, actors } = await inspection.frame({ step });
    expect([arrow.id, actors[actor][0]]).toEqual([transition, state]);
  }
  const { chosen } = await inspection.frame({ step: first + 1 });
  expect(chosen.registers.find(({ name }) => name === 'notes').value).toBe('[ 1, null ]');
});

it.each([
  [
    'throws',
    {
      after: {
        2: { target: 'readLockTable', actions: ({ context }) => context.request.slot < 2 || context.missing.field },
      },
    },
    /C\d\.L\d.*ponder/s,
  ],
  ['never goes on', {}, /ponder/],
])('ends the run where a machine %s, with no digest, and still shows what came before', async (_, ponder, fault) => {
  const inspection = inspectionOf({ ...(await runOf(CONTENDED)), machines: pondering(ponder) });
  await inspection.readAhead();
  const last = await inspection.frame(END);
  expect(last).toMatchObject({ digest: null, fault: expect.stringMatching(fault) });
  expect(await inspection.frame({ step: 5 })).toMatchObject({ step: 5, fault: null });
  expect(await inspection.frame({ step: 1e9 })).toMatchObject({ step: last.step, fault: last.fault });
});
