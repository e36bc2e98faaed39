import { describe, expect, it } from 'vitest';
import { lopsidedAborts } from '../../src/analysis/lopsided-aborts.js';
import { emulate } from '../../src/emulation/emulate.js';
import { workloadFrom } from '../../src/workloads/from-iterable.js';
import { chance, randomFor } from '../../src/workloads/random.js';
import { fileWith } from '../files/scratch.js';
import { CONTENDED, filler, ownKeys, traceText, txn } from '../support/scenario.js';

const texts = (result) => lopsidedAborts(result).map(({ text }) => text);
const ofTypes = (...types) => ({
  aborts: { bySize: [], byType: types.map(([type, txns, aborted]) => ({ type, txns, aborted, skipped: 0 })) },
});

describe('aborts by class', () => {
  it('show that only the large transactions abort', async () => {
    const trace = fileWith(traceText(200, (n) => (n % 5 === 0 ? ownKeys(0, 100) : ownKeys(n, 3))));
    const { result } = await emulate({ trace, timeoutCycles: 2000 });
    const aborted = 200 - result.txns.committed;
    expect(aborted).toBeGreaterThan(10);
    expect(result.aborts).toEqual({
      byType: [],
      bySize: [
        { minLocks: 3, maxLocks: 3, txns: 160, aborted: 0, skipped: 0 },
        { minLocks: 100, maxLocks: 100, txns: 40, aborted, skipped: 0 },
      ],
      lockShare: (aborted * 100) / 4480,
    });
    expect(texts(result)).toEqual([`${aborted} of the 40 large transactions, and no small one`]);
  });

  it('count what maxLocksPerTxn leaves out as dropped', async () => {
    const trace = fileWith(traceText(100, (n) => ownKeys(n, n % 10 === 0 ? 30 : 2)));
    const { result } = await emulate({ trace, maxLocksPerTxn: 20 });
    expect(result.abortRate).toBe(0);
    expect(result.aborts.lockShare).toBe(300 / 480);
    expect(lopsidedAborts(result)).toMatchObject([{ name: 'large', skipped: 10, locks: { min: 30, max: 30 } }]);
  });

  it('agree with the events, and count a retried transaction once', async () => {
    const [inSlot, seen] = [new Map(), {}];
    const next = ({ kind, agent, slot, transaction, last, outcome }) => {
      if (kind === 'begin') inSlot.set(`${agent}.${slot}`, transaction.type);
      if (!last) return;
      const type = inSlot.get(`${agent}.${slot}`);
      seen[type] ??= { type, txns: 0, aborted: 0, skipped: 0 };
      seen[type].txns++;
      if (outcome !== 'committed') seen[type].aborted++;
    };
    const settings = { txns: 40, warehouses: 1, policy: 'no-wait', retries: 1 };
    const { result } = await emulate(settings, { observers: [{ kinds: ['begin', 'end'], next }] });
    expect(result.attempts.denied).toBeGreaterThan(result.txns.denied);
    expect(result.txns.denied).toBeGreaterThan(5);
    expect(Object.fromEntries(result.aborts.byType.map((counts) => [counts.type, counts]))).toEqual(seen);
  });

  it('stay few, exact and the same on threads where most types are unique', async () => {
    // `late` is the first type of agent 1, and reaches agent 0 only when that has no number left for it.
    const typeOf = (n) => (n % 3 === 2 ? '__proto__' : n === 1 || n > 1100 ? 'late' : `query ${n}`);
    const txns = Array.from({ length: 1200 }, (_, n) => ({
      ...txn(`${n}`, ...filler('X', n % 7, 2)),
      type: typeOf(n),
    }));
    const run = (threads) =>
      emulate({ ...CONTENDED, txns: null, txnAgents: 2 }, { workload: workloadFrom(txns), threads });
    const { result } = await run(1);
    expect(result.aborts.byType).toMatchObject([
      { type: '__proto__', txns: 400 },
      { type: null, txns: 800 },
    ]);
    expect(result.aborts.byType[0].aborted + result.aborts.byType[1].aborted).toBe(1200 - result.txns.committed);
    expect((await run(3)).result).toEqual(result);
  });
});

describe('lopsided aborts', () => {
  it.each([
    [ofTypes(['a', 500, 5], ['b', 40, 20]), ['20 of the 40 b transactions, and 5 of the 500 other ones']],
    [ofTypes(['a', 90, 46], ['b', 90, 45], ['c', 90, 0]), ['91 of the 180 a or b transactions, and no other one']],
    [ofTypes(['a\x1b', 20, 20], [null, 90, 0]), ['20 of the 20 a\\u001b transactions, and no other one']],
    [ofTypes(['a', 30, 0], ['b', 3, 1]), []],
    [ofTypes(['a', 1e6, 0], ['b', 1e4, 100]), []],
    [ofTypes(['a', 1e4, 3000], ['b', 1e4, 5000]), []],
    [ofTypes(['a', 100, 100]), []],
    [{}, []],
  ])('in case %#', (result, expected) => {
    expect(texts(result)).toEqual(expected);
  });

  it('are seldom found where aborts strike at random', () => {
    const random = randomFor(1, 0, 0);
    const alarms = Array.from({ length: 1000 }, () => {
      const classes = [3, 8, 20, 60, 200].map((txns, n) => {
        const aborted = Array.from({ length: txns }).filter(() => chance(random, 0.05)).length;
        return { type: `${n}`, minLocks: 2 ** n, maxLocks: 2 ** n, txns, aborted, skipped: 0 };
      });
      return lopsidedAborts({ aborts: { byType: classes, bySize: classes } });
    }).filter((found) => found.length > 0);
    expect(alarms.length).toBeLessThanOrEqual(10);
  });
});
