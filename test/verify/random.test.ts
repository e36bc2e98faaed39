import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SETTING_GROUPS } from '../../src/protocol/settings.js';
import { providing, realMachine } from '../../src/verify/faults/fault.js';
import { faultNamed } from '../../src/verify/faults/faults.js';
import { checkRandomly } from '../../src/verify/random/check-random.js';
import { checkedRun } from '../../src/verify/random/checked-run.js';
import { LONG_TIMEOUT_CYCLES, randomCase, randomCluster } from '../../src/verify/random/random-case.js';

const failureOf = async (swapped) =>
  (await checkRandomly({ swapped }, { seed: 1, runs: 100, shrink: false })).counterexample.message;

it('draws every variant, both engines and several thread counts', () => {
  const cases = fc.sample(randomCase, { seed: 1, numRuns: 1500, unbiased: true });
  const kinds = (pick) => new Set(cases.map(pick)).size;
  expect(kinds(({ settings: s }) => `${[s.policy, s.queueOrder, s.retries > 0, s.burstLoad]}`)).toBe(32);
  expect(kinds(({ settings: s }) => `${[s.outstandingAccesses > 1, s.jitter === null, s.platform]}`)).toBe(8);
  expect(kinds(({ settings: s }) => `${[s.hbmPort, s.outstandingAccesses > 1, s.arrivalRate === null]}`)).toBe(12);
  expect(kinds(({ settings: s }) => `${[s.policy, s.acquire ?? 'parallel', s.platform]}`)).toBe(24);
  expect(kinds(({ again }) => `${again?.engine} ${again?.threads}`)).toBe(8);
  expect(kinds(({ settings: s }) => `${[s.nodes > 1, s.platform]}`)).toBe(4);
});

it('draws every setting of the network, with every variant', () => {
  const cases = fc.sample(randomCluster, { seed: 1, numRuns: 2000, unbiased: true });
  const kinds = (pick) => new Set(cases.map(pick)).size;
  const fixed = Object.keys(SETTING_GROUPS.Network).filter((name) => kinds(({ settings }) => settings[name]) < 2);
  expect(fixed).toEqual([]);
  expect(
    kinds(
      ({ settings: s }) =>
        `${[s.commitProtocol, s.policy, s.networkCredits === 1, s.jitter === null, s.arrivalRate === null]}`,
    ),
  ).toBe(64);
  expect(cases.filter(({ again }) => again?.threads > 1).length).toBeGreaterThan(5);
});

it('comes to no votes in its clusters', async () => {
  const report = await checkRandomly({}, { seed: 1, runs: 40, clusters: true, shrink: false });
  expect(report.counterexample).toBeUndefined();
  expect(report.clusters).toBe(40);
  expect(report.noVotes).toBeGreaterThan(0);
});

it('passes with wounds and upgrades in every case', async () => {
  const report = await checkRandomly({}, { seed: 1, runs: 10, locking: true, shrink: false });
  expect(report.counterexample).toBeUndefined();
  expect(report.attempts.denied).toBeGreaterThan(0);
});

it("leaves out what a user's module is not made for, and says so where it has a chart for it", async () => {
  const released = providing('getSender', ({ slots }) => ({
    guards: { isLastLock: ({ context }) => slots[context.slot].lockCount === context.index + 1 },
  }));
  const woundReceiver = (ports, receiver) => realMachine('woundReceiver', ports, receiver);
  for (const [swapped, expected] of [
    [released, false],
    [{ ...released, woundReceiver }, true],
  ]) {
    const notes = [];
    const own = { note: (text) => notes.push(text) };
    const report = await checkRandomly({ swapped, own }, { seed: 1, runs: 12, shrink: false });
    expect([report.counterexample, notes.some((text) => /left out.*isLastLock/.test(text))]).toEqual([
      undefined,
      expected,
    ]);
  }
});

it('shrinks a failure to a few transactions, and finds the same again by its number', async () => {
  const bench = { swapped: faultNamed('keys-not-merged').machines };
  const first = await checkRandomly(bench, { seed: 2, runs: 50, shrink: true });
  expect(first.counterexample.setting).not.toContain('txn 4');
  expect(first.case).toBeGreaterThan(0);
  const again = await checkRandomly(bench, { seed: 2, runs: 50, shrink: true, case: first.case });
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
