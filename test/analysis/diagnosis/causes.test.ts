import { describe, expect, it } from 'vitest';
import { totalOf } from '../../../src/analysis/diagnosis/causes.js';
import { ConflictObserver } from '../../../src/analysis/diagnosis/conflict-observer.js';
import { completeSettings } from '../../../src/emulation/complete-settings.js';
import { diagnose, emulate, workloadByAgent } from '../../../src/index.js';
import { CONTENDED, filler, txn } from '../../support/scenario.js';

const TIMING = { loadCyclesPerLock: 1, sendCycles: 10, receiveCycles: 5, linkCycles: 3, accessCycles: 5 };
const ENTRIES = 65536;

let nextKey = 100;
function fresh(mode, count) {
  nextKey += count;
  return filler(mode, nextKey - count, count);
}
/** Puts the next Get off by 11 cycles each. */
const delay = (count) => fresh('IS', count);
/** Makes the commit longer by 41 cycles each. */
const hold = (count) => fresh('X', count);

const nonZero = (counts) => Object.fromEntries(Object.entries(counts).filter(([, count]) => count > 0));

/** One transaction on each agent, all begun in the same cycle; the first is the oldest. */
async function meet(settings, ...lists) {
  const { diagnosis } = await diagnose(
    { design: `1C1L-${lists.length}A1T`, mapping: 'modulo', tableEntries: ENTRIES, ...TIMING, ...settings },
    { workload: workloadByAgent(lists.map((locks, n) => [txn(`t${n}`, ...locks.flat())])) },
  );
  const counts = ['waits', 'deniedGets', 'aborts', 'timeouts', 'denials'].filter((name) => totalOf(diagnosis[name]));
  return { ...diagnosis, counts: Object.fromEntries(counts.map((name) => [name, nonZero(diagnosis[name])])) };
}

describe('a wait is put down to', () => {
  it('a true conflict where the owner holds the same key', async () => {
    const { counts, waitCycles, hotKeys } = await meet({}, ['X 1', hold(10)], [delay(3), 'S 1']);
    expect(counts).toEqual({ waits: { trueConflict: 1 } });
    expect(waitCycles.trueConflict).toBeGreaterThan(11 * 41);
    expect(hotKeys).toEqual([{ key: '1', conflicts: 1, falseConflicts: 0, uncounted: 0 }]);
  });

  it('a false conflict where it holds another key of the entry', async () => {
    const { counts, hotEntries } = await meet({}, ['X 1', hold(10)], [delay(3), `S ${ENTRIES + 1}`]);
    expect(counts).toEqual({ waits: { falseConflict: 1 } });
    expect(hotEntries).toMatchObject([{ lockAgent: 'C0.L0', entry: 1, keys: ['1', '65537'], falseConflicts: 1 }]);
  });

  it('a false conflict where both only read the key, and a merged key raised the mode', async () => {
    const { counts } = await meet({}, ['S 1', `X ${ENTRIES + 1}`, hold(10)], [delay(3), 'S 1']);
    expect(counts).toEqual({ waits: { falseConflict: 1 } });
  });

  it('a true conflict where there is one beside a false one', async () => {
    const { counts } = await meet({}, [`S ${ENTRIES + 1}`, hold(10)], ['S 1', hold(10)], [delay(3), 'X 1']);
    expect(counts).toEqual({ waits: { trueConflict: 1 } });
  });

  it('a stale mode where the owner that raised it has left', async () => {
    const { counts } = await meet({}, ['IX 1', hold(2)], ['IS 1', hold(30)], [delay(40), 'S 1']);
    expect(counts).toEqual({ waits: { staleMode: 1 } });
  });

  it('the queue order where only a waiter is in the way', async () => {
    const lists = [
      ['S 1', hold(30)],
      [delay(3), 'X 1'],
      [delay(8), 'S 1'],
    ];
    expect((await meet({ queueOrder: 'fair' }, ...lists)).counts).toEqual({
      waits: { trueConflict: 1, queueOrder: 1 },
    });
    expect((await meet({}, ...lists)).counts).toEqual({ waits: { trueConflict: 1 } });
  });
});

describe('a denial is put down to', () => {
  it('a denied Get that still counts as an owner', async () => {
    const { counts } = await meet({ policy: 'no-wait' }, ['X 1', hold(7)], [delay(30), 'X 1'], [delay(50), 'X 1']);
    const causes = { trueConflict: 1, deniedOwner: 1 };
    expect(counts).toEqual({ deniedGets: causes, aborts: causes, denials: { policy: 2 } });
  });

  it('a full wait queue, under wait-die too', async () => {
    for (const policy of ['wait', 'wait-die']) {
      const lists = [
        [delay(8), 'X 1'],
        [delay(3), 'X 1'],
        ['X 1', hold(10)],
      ];
      expect((await meet({ policy, waitQueueEntries: 1 }, ...lists)).counts.denials).toEqual({ queueFull: 1 });
    }
  });

  it('the age of a transaction that has left the entry', async () => {
    const others = [
      [delay(40), 'X 1'],
      ['S 1', hold(30)],
    ];
    expect((await meet({ policy: 'wait-die' }, ['S 1'], ...others)).counts.denials).toEqual({ staleAge: 1 });
    expect((await meet({ policy: 'wait-die' }, ['S 1', hold(30)], ...others)).counts.denials).toEqual({ policy: 1 });
  });
});

describe('a timeout is put down to', () => {
  const crossing = (lag) => [
    ['X 1', delay(5), 'X 2'],
    ['X 2', delay(5 + lag), 'X 1'],
  ];

  it('a deadlock, also for the second victim, whose cycle is gone', async () => {
    const victims = new Set();
    for (const lag of [0, 1, 2, 3, 4, 20]) {
      const { timeouts, aborts } = (await meet({}, ...crossing(lag))).counts;
      expect(Object.keys(timeouts)).toEqual(['deadlock']);
      expect(aborts).toEqual({ trueConflict: timeouts.deadlock });
      victims.add(timeouts.deadlock);
    }
    expect([...victims]).toEqual([2, 1]);
  });

  it('a deadlock of false conflicts', async () => {
    const { counts } = await meet({}, ['X 1', delay(5), `X ${ENTRIES + 2}`], ['X 2', delay(25), `X ${ENTRIES + 1}`]);
    expect(counts).toMatchObject({ timeouts: { deadlock: 1 }, aborts: { falseConflict: 1 } });
  });

  it("someone else's deadlock, whether it is broken before or after", async () => {
    const [first, second] = [
      ['X 1', delay(12), 'X 2'],
      ['X 3', 'X 2', delay(20), 'X 1', hold(20)],
    ];
    for (const lag of [6, 20]) {
      const { counts } = await meet({}, first, second, [delay(lag), 'X 3']);
      expect(counts.timeouts).toEqual({ deadlock: 1, behindDeadlock: 1 });
    }
  });

  it('a deadlock that closes only through the queue order', async () => {
    const lists = [
      ['S 1', delay(30), 'X 2'],
      [delay(3), 'X 1'],
      ['X 2', delay(6), 'S 1', delay(20)],
    ];
    // The writer's leaving pops nobody, so the reader behind it is still in a cycle, and times out too.
    expect((await meet({ queueOrder: 'fair' }, ...lists)).counts.timeouts).toEqual({ deadlock: 2 });
    expect((await meet({}, ...lists)).counts.timeouts).toBeUndefined();
  });

  it('a long wait where the owner is only slow', async () => {
    const { counts } = await meet({ timeoutCycles: 500 }, ['X 1', hold(30)], [delay(5), 'X 1']);
    expect(counts).toEqual({ waits: { trueConflict: 1 }, aborts: { trueConflict: 1 }, timeouts: { longWait: 1 } });
  });

  it('a long wait where the waiter ahead would be granted in the same group', async () => {
    const lists = (mode) => [
      ['X 1', hold(60)],
      [delay(8), `${mode} 1`, 'X 2'],
      ['X 2', delay(30), 'S 1'],
    ];
    expect((await meet({ timeoutCycles: 500 }, ...lists('S'))).counts.timeouts).toEqual({ longWait: 2 });
    expect((await meet({ timeoutCycles: 500 }, ...lists('X'))).counts.timeouts).toEqual({ deadlock: 2 });
  });

  it('a long wait where the grant is already on its way', async () => {
    const lists = [
      ['X 1', hold(5)],
      [delay(3), 'X 1'],
    ];
    const { waitCycles } = await meet({}, ...lists);
    const late = await meet({ timeoutCycles: waitCycles.trueConflict + 12 }, ...lists);
    expect(late.waitCycles).toEqual(waitCycles);
    expect(late.counts.timeouts).toEqual({ longWait: 1 });
  });

  it('the round trip where nothing waited', async () => {
    const { counts } = await meet({ timeoutCycles: 4 }, ['X 1']);
    expect(counts).toEqual({ aborts: { roundTrip: 1 }, timeouts: { roundTrip: 1 } });
  });
});

/** The counts of a diagnosis, without the trials of its advice. */
async function findingsOf(settings) {
  const observer = new ConflictObserver(await completeSettings(settings));
  await emulate(settings, { observers: [observer] });
  return observer.findings;
}

describe('on contended workloads', () => {
  const VARIANTS = [{}, { queueOrder: 'fair', retries: 2 }, { policy: 'wait-die', retries: 1 }, { policy: 'no-wait' }];

  it.each(VARIANTS)('every wait, denial and abort is counted once with %o', async (variant) => {
    const { result, diagnosis } = await diagnose({ ...CONTENDED, ...variant, jitter: 3 });
    const { timedOut, denied } = result.attempts;
    const totals = ['waits', 'deniedGets', 'timeouts', 'denials', 'aborts'].map((name) => totalOf(diagnosis[name]));
    expect(totals).toEqual([result.locks.waited, result.locks.denied, timedOut, denied, timedOut + denied]);
    expect(totalOf(diagnosis.phaseCycles)).toBeCloseTo(totalOf(result.slotCycles));
  });

  const ROOMY = { ...CONTENDED, waitQueueEntries: 4096, probeLimit: 64 };

  it.each(['bypass', 'fair'])('only deadlocks outlast an endless timeout with %s order', async (queueOrder) => {
    for (let seed = 1; seed <= 8; seed++) {
      const { timeouts } = await findingsOf({ ...ROOMY, queueOrder, seed, txns: 150, timeoutCycles: 2 ** 30 });
      expect(timeouts.deadlock).toBeGreaterThan(0);
      expect(timeouts.longWait + timeouts.roundTrip).toBe(0);
    }
  });

  it('wait-die never deadlocks', async () => {
    const { timeouts } = await findingsOf({ ...ROOMY, policy: 'wait-die', retries: 3, timeoutCycles: 100 });
    expect(timeouts.longWait).toBeGreaterThan(0);
    expect(timeouts.deadlock + timeouts.behindDeadlock).toBe(0);
  });

  it('no conflict is false where each key has an entry of its own', async () => {
    const { waits } = await findingsOf({ ...ROOMY, mapping: 'modulo', tableEntries: 2 ** 20 });
    expect(waits.trueConflict).toBeGreaterThan(100);
    expect(waits.falseConflict).toBe(0);
  });

  it('the diagnosis is the same on both engines and on threads', async () => {
    const { diagnosis } = await diagnose(CONTENDED);
    expect((await diagnose(CONTENDED, { engine: 'xstate', threads: 1 })).diagnosis).toEqual(diagnosis);
    expect((await diagnose(CONTENDED, { threads: 3 })).diagnosis).toEqual(diagnosis);
  });
});
