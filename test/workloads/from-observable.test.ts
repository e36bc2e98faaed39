import { concat, finalize, from, map, NEVER, range, Subject, throwError, timer } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { emulate, workloadByAgent, workloadFrom } from '../../src/index.js';

const txnOf = (n) => ({ id: `t${n}`, locks: [{ key: n % 7, mode: 'X' }] });
const txns = Array.from({ length: 40 }, (_, n) => txnOf(n));
const run = (workload, settings = {}) => emulate({ design: '1C1L-2A2T', ...settings }, { workload });

describe('an Observable as a workload', () => {
  it('gives the result of the same transactions in an array, whenever it emits them', async () => {
    const { result } = await run(workloadFrom(txns));
    const late = concat(from(txns.slice(0, 39)), timer(5).pipe(map(() => txns[39])));
    for (const source of [from(txns), late]) expect((await run(workloadFrom(source))).result).toEqual(result);
    expect((await run(workloadByAgent([from(txns)]))).result.txns.total).toBe(40);
  });

  it('is unsubscribed when the run has enough', async () => {
    let open = true;
    const source = concat(range(0, 20_000).pipe(map(txnOf)), NEVER).pipe(finalize(() => (open = false)));
    expect((await run(workloadFrom(source), { txns: 5 })).result.txns.total).toBe(10);
    expect(open).toBe(false);
  });

  it('ends the run with its error', async () => {
    const source = concat(
      from(txns),
      throwError(() => new Error('No more.')),
    );
    await expect(run(workloadFrom(source))).rejects.toThrow('No more.');
  });

  it('is read only so far if it emits without end, and is refused if it has ended already', async () => {
    const large = { id: 't', locks: Array(400_000).fill({ key: 1, mode: 'S' }) };
    const endless = (txnFor) => workloadFrom(range(0, Number.POSITIVE_INFINITY).pipe(map(txnFor)));
    expect(
      (
        await run(
          endless((n) => (n < 5000 ? txnOf(n) : large)),
          { txns: 5 },
        )
      ).result.txns.total,
    ).toBe(10);
    await expect(run(endless(() => large))).rejects.toThrow('cannot be paused');
    const spent = new Subject();
    spent.complete();
    await expect(run(workloadFrom(spent))).rejects.toThrow('ended with no transaction');
  });
});
