import fc from 'fast-check';
import { expect, it } from 'vitest';
import { providing, realMachine } from '../../src/verify/faults/fault.js';
import { faultNamed } from '../../src/verify/faults/faults.js';
import { checkRandomly } from '../../src/verify/random/check-random.js';
import { checkedRun } from '../../src/verify/random/checked-run.js';
import { LONG_TIMEOUT_CYCLES, randomCase } from '../../src/verify/random/random-case.js';

const failureOf = async (swapped) =>
  (await checkRandomly({ swapped }, { seed: 1, runs: 100, shrink: false })).counterexample.message;

it('draws every variant, both engines and several thread counts', () => {
  const cases = fc.sample(randomCase, { seed: 1, numRuns: 1500, unbiased: true });
  const kinds = (pick) => new Set(cases.map(pick)).size;
  expect(kinds(({ settings: s }) => `${[s.policy, s.queueOrder, s.retries > 0, s.burstLoad]}`)).toBe(24);
  expect(kinds(({ settings: s }) => `${[s.outstandingAccesses > 1, s.jitter === null, s.platform]}`)).toBe(8);
  expect(kinds(({ settings: s }) => `${[s.hbmPort, s.outstandingAccesses > 1, s.arrivalRate === null]}`)).toBe(12);
  expect(kinds(({ again }) => `${again.engine} ${again.threads}`)).toBe(7);
});

it('shrinks a failure to a few transactions, and finds the same again by its number', async () => {
  const bench = { swapped: faultNamed('keys-not-merged').machines };
  const first = await checkRandomly(bench, { seed: 3, runs: 50, shrink: true });
  expect(first.counterexample.setting).not.toContain('txn 4');
  expect(first.case).toBeGreaterThan(0);
  const again = await checkRandomly(bench, { seed: 3, runs: 50, shrink: true, case: first.case });
  expect(again).toMatchObject({ runs: 1, case: first.case, counterexample: first.counterexample });
});

it('finds a result that does not repeat', async () => {
  let built = 0;
  const taskLoader = (ports) =>
    realMachine('taskLoader', { ...ports, timing: { ...ports.timing, memoryCycles: ++built } });
  expect(await failureOf({ taskLoader })).toMatch(/--engine \w+ .* The result differs/);
});

it.each([
  ['countWait', /The result counts 0 waits/],
  ['countDenial', /The result counts 0 denials/],
])('finds a counter that the history does not bear out: %s', async (action, message) => {
  const miscounting = providing('responseReceiver', () => ({ actions: { [action]: () => {} } }));
  expect(await failureOf(miscounting)).toMatch(message);
});

it('finds a deadlock that the policy should have prevented', async () => {
  const txns = [
    [0, 1],
    [1, 0],
  ].map((keys) => keys.map((key) => ({ key, mode: 'X' })));
  const design = { channels: 2, lockAgents: 1, txnAgents: 2, slots: 1, mapping: 'modulo', sendCycles: 5 };
  const test = { txns, settings: { ...design, policy: 'wait-die', timeoutCycles: LONG_TIMEOUT_CYCLES } };
  const options = { engine: 'compiled', threads: 1 };
  expect(await checkedRun(test, options)).toHaveProperty('result');
  const { message } = await checkedRun(test, { ...options, machines: faultNamed('younger-waits').machines });
  expect(message).toMatch(/deadlock under wait-die/);
});

it('finds what is left behind', async () => {
  const neverFreed = providing('lockAgent', () => ({ actions: { removeOwner: () => {} } }));
  expect(await failureOf(neverFreed)).toMatch(/owner/);
});
