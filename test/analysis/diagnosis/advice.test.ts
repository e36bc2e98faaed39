import { describe, expect, it } from 'vitest';
import { verdictOn } from '../../../src/analysis/diagnosis/effect.js';
import { diagnose, emulate, hardwareCost } from '../../../src/index.js';
import { everyThirdLarge, largeOnesConflict, oneHotKey, starvedWriters, stridedKeys, unevenFiles } from './traces.js';

const YCSB = { design: '2C2L-4A8T', workload: 'ycsb', txns: 40, ycsbSkew: 0, mapping: 'hash' };
const FAST = { burstLoad: true, outstandingAccesses: 64 };
const kindsOf = ({ problems }) => problems.map(({ kind }) => kind);

/** The runs that a user makes who takes the advice up to `times` times. */
async function follow(settings, times) {
  const run = await diagnose(settings);
  const { advice } = run.diagnosis;
  return advice && times > 0 ? [run, ...(await follow({ ...settings, ...advice.set }, times - 1))] : [run];
}

it.each([
  [{ timeoutCycles: 8192 }, { timeoutCycles: 5 }],
  [{ tableEntries: 65536 }, { tableEntries: 64 }],
  [{ mapping: 'hash' }, { mapping: 'modulo', txns: null }, stridedKeys],
  [
    { policy: 'wait-die', retries: 8 },
    { ycsbSkew: 1, tableEntries: 4096 },
  ],
  [{ timeoutCycles: 2048 }, { ycsbKeys: 1, ycsbLocksPerTxn: 1, ycsbWriteShare: 1, slots: 4, timeoutCycles: 512 }],
  [
    { waitQueueEntries: 4096, probeLimit: 32 },
    { ycsbKeys: 4, ycsbLocksPerTxn: 1, waitQueueEntries: 1 },
  ],
  [{ retries: 8 }, { ycsbKeys: 20, ycsbLocksPerTxn: 1, policy: 'no-wait', backoffCycles: 32 }],
  [{ outstandingAccesses: 8, burstLoad: true }, {}],
  [{ burstLoad: true }, { outstandingAccesses: 8 }],
  [{ hbmPort: 'reordering' }, { ...FAST, hbmPort: 'plain' }],
  [{ slots: 2 }, { slots: 1 }],
  [{ lockAgents: 2 }, { ...FAST, design: '1C1L-4A8T' }],
  [{ txnAgents: 4 }, { ...FAST, txnAgents: 2 }],
])('tries %j on %j, and finds that it helps', async (set, settings, trace) => {
  const { diagnosis } = await diagnose({ ...YCSB, ...settings, trace: trace?.() });
  expect(diagnosis.considered).toContainEqual(expect.objectContaining({ set, outcome: 'helped' }));
});

it('promises what a run with the change gives, where it tried the whole workload', async () => {
  const { result, diagnosis } = await diagnose(YCSB);
  const { set, text, effect, improves, cost } = diagnosis.advice;
  const after = (await emulate({ ...YCSB, ...set })).result;
  expect(effect).toMatchObject({
    whole: true,
    overallTxnPerSecond: { before: result.overallTxnPerSecond, after: after.overallTxnPerSecond },
  });
  expect([improves, cost, diagnosis.noAdvice]).toEqual(['txnPerSecond', hardwareCost({ ...YCSB, ...set }), null]);
  expect(text).toMatch(/^--set outstandingAccesses=8 --set burstLoad=true: .* \d\.\d× the throughput.* Cost: .*kbit/);
});

it.each([{ timeoutCycles: 2 ** 30 }, { platform: 'cpu', cpuSignalNs: 1000 }])(
  'says that a trial on a part may have missed the long timeout of %j',
  async (long) => {
    const { advice } = (await diagnose({ ...YCSB, ...long, txns: 3000, ycsbWriteShare: 0 })).diagnosis;
    expect(advice).toMatchObject({ effect: { whole: false }, text: expect.stringContaining('to one long timeout') });
  },
);

describe('a design that would not fit', () => {
  it('is advised only with tables that make it fit', async () => {
    const settings = { ...YCSB, design: '4C4L-4A8T', ycsbSkew: 1 };
    const { set, text, cost } = (await diagnose(settings)).diagnosis.advice;
    expect(hardwareCost({ ...settings, policy: 'wound-wait' }).fits).toBe(false);
    expect(set).toMatchObject({ policy: 'wound-wait', tableEntries: expect.any(Number) });
    expect(cost.fits).toBe(true);
    expect(text).toMatch(/LUTs 75% → \d\d%/);
  });

  it('is not even tried where nothing makes it fit', async () => {
    const { diagnosis } = await diagnose({ ...YCSB, txns: 5, slots: 64, maxLocksPerTxn: 16383 });
    expect(diagnosis).toMatchObject({ advice: null, noAdvice: expect.stringContaining('would not fit a U55C') });
  });
});

it('names writer starvation, and ends it with a fair queue', async () => {
  const [before, after] = await follow({ trace: starvedWriters() }, 1);
  expect(before.result.txns.timedOut).toBeGreaterThan(10);
  expect(kindsOf(before.diagnosis)).toContain('writerStarvation');
  expect(before.diagnosis.advice).toMatchObject({ set: { queueOrder: 'fair' }, improves: 'abortRate' });
  expect(after.result.abortRate).toBe(0);
  expect(kindsOf(after.diagnosis)).not.toContain('writerStarvation');
});

it('names starvation that ends in no abort, and calls neither deadlocks nor a queue of writers that', async () => {
  const problems = async (settings) => kindsOf((await diagnose(settings)).diagnosis);
  expect(await problems({ trace: starvedWriters(), timeoutCycles: 1e6 })).toContain('writerStarvation');
  expect(await problems({ ...YCSB, ycsbSkew: 1 })).toEqual([]);
  expect(await problems({ trace: oneHotKey(100), timeoutCycles: 512 })).toEqual([]);
});

it('names a retry storm, and ends it with a longer pause and no more Lock Agents', async () => {
  const runs = await follow({ trace: oneHotKey(100), policy: 'no-wait', retries: 100, backoffCycles: 1 }, 3);
  expect(runs.flatMap(({ diagnosis }) => kindsOf(diagnosis))).toEqual(['retryStorm']);
  expect(runs[0].diagnosis.advice.set).toEqual({ backoffCycles: 512 });
  expect([runs[1].result.abortRate, runs.at(-1).config.lockAgents]).toEqual([0, 4]);
});

it.each([
  ['files of unequal lengths', () => ({ trace: unevenFiles() }), 5, ['unevenFiles']],
  ['large transactions that fall to one agent', () => ({ trace: everyThirdLarge(), txnAgents: 3 }), 4, []],
])('deals %s evenly', async (_, settings, txnAgents, problems) => {
  const [before, after] = await follow({ ...settings(), ...FAST }, 1);
  expect([before.diagnosis.advice.set, kindsOf(before.diagnosis)]).toEqual([{ txnAgents }, problems]);
  expect(after.result.overallTxnPerSecond).toBeGreaterThan(2 * before.result.overallTxnPerSecond);
});

it('leaves a run that drops its large transactions neither slower nor dropping more, however often it is followed', async () => {
  const results = (await follow({ trace: largeOnesConflict() }, 5)).map(({ result }) => result);
  expect(results[0].aborts.lockShare).toBeGreaterThan(0.3);
  expect(results.length).toBeGreaterThan(1);
  expect(results.at(-1).overallTxnPerSecond).toBeGreaterThan(results[0].overallTxnPerSecond);
  expect(results.at(-1).aborts.lockShare).toBeLessThan(results[0].aborts.lockShare);
});

it('says so where nothing helped, and where the offered load is all that there is', async () => {
  const { diagnosis } = await diagnose({ trace: oneHotKey(100), slots: 1, txnAgents: 8, ...FAST });
  expect(diagnosis.advice).toBeNull();
  expect(diagnosis.noAdvice).toMatch(/did not help|^No change/);
  expect((await diagnose({ ...YCSB, arrivalRate: 1000 })).diagnosis.noAdvice).toMatch(/keeps up/);
});

/** Of 900 small and 100 large transactions, of which so many abort. */
function resultWith(overallTxnPerSecond, small, large) {
  const bySize = [
    { minLocks: 2, maxLocks: 3, txns: 900, aborted: small, skipped: 0 },
    { minLocks: 64, maxLocks: 100, txns: 100, aborted: large, skipped: 0 },
  ];
  const aborts = { byType: [], bySize, lockShare: 0 };
  return { overallTxnPerSecond, abortRate: (small + large) / 1000, aborts, txns: { total: 1000 } };
}

it.each([
  ['3% more throughput', 'txnPerSecond', [0, 0], [1.03, 0, 0], true],
  ['the same on a part of the workload', undefined, [0, 0], [1.03, 0, 0], false],
  ['speed from dropping the large ones', undefined, [0, 10], [3, 0, 25], true],
  ['speed from dropping all kinds', undefined, [0, 0], [3, 90, 10], true],
  ['fewer aborts at a fair price', 'abortRate', [270, 30], [0.9, 0, 0], true],
  ['fewer aborts at a third of the throughput', undefined, [10, 50], [0.33, 0, 0], true],
  ['three aborts fewer, which may be chance', undefined, [3, 0], [1, 0, 0], false],
])('judges %s to improve %s', (_, improves, before, after, whole) => {
  expect(verdictOn(resultWith(1, ...before), resultWith(...after), whole).improves).toBe(improves);
});
