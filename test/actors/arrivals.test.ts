import { describe, expect, it } from 'vitest';
import { emulate } from '../../src/emulation/emulate.js';
import { MACHINES } from '../../src/machines/machines.js';
import { InputError } from '../../src/protocol/errors.js';
import { sum } from '../../src/protocol/sum.js';
import { fileWith, folderWith } from '../files/scratch.js';
import { ownKeys, traceText } from '../support/scenario.js';

const SMALL = { workload: 'ycsb', ycsbSkew: 0, ycsbLocksPerTxn: 4, txns: 1000 };
const resultOf = async (settings, options) => (await emulate(settings, options)).result;
const capacity = (await resultOf(SMALL)).overallTxnPerSecond;
const at = (share) => resultOf({ ...SMALL, arrivalRate: share * capacity });

async function beginnings(settings) {
  const begun = [];
  const result = await resultOf(settings, { observers: [{ kinds: ['begin'], next: (event) => begun.push(event) }] });
  return { result, begun };
}

describe('an offered load', () => {
  it('is met at a tenth of capacity, and p99 rises steeply near capacity', async () => {
    const [tenth, half, near] = [await at(0.1), await at(0.5), await at(0.98)];
    expect(Math.abs(tenth.overallTxnPerSecond / (0.1 * capacity) - 1)).toBeLessThan(0.05);
    expect(tenth.bottleneck.kind).toBe('offeredLoad');
    expect(tenth.stages.taskLoader.busy).toBeCloseTo(0.1, 1);
    expect([tenth, half].map(({ load }) => load.overloaded)).toEqual([false, false]);
    expect(half.latencyCycles.p99).toBeLessThan(1.5 * tenth.latencyCycles.p99);
    expect(near.latencyCycles.p99).toBeGreaterThan(3 * half.latencyCycles.p99);
  });

  it('is named as an overload above capacity, where latency is mostly the wait to be loaded', async () => {
    const { load, bottleneck, overallTxnPerSecond, latencyCycles, slotCycles } = await at(1.15);
    expect(load.overloaded).toBe(true);
    expect(bottleneck).toMatchObject({ kind: 'overload', limit: 'taskLoader' });
    expect(overallTxnPerSecond / capacity).toBeCloseTo(1, 1);
    expect(latencyCycles.mean).toBeCloseTo(load.meanWaitCycles + sum(Object.values(slotCycles)), 6);
    expect(load.meanWaitCycles).toBeGreaterThan(0.9 * latencyCycles.mean);
  });

  it('is an overload a little above capacity even in a short run, whatever arrivals it draws', async () => {
    for (let seed = 1; seed <= 8; seed++) {
      const overloaded = async (share) =>
        (await resultOf({ ...SMALL, txns: 50, seed, arrivalRate: share * capacity })).load.overloaded;
      expect([await overloaded(0.7), await overloaded(1.05)]).toEqual([false, true]);
    }
  });

  it('is one Poisson process, dealt to the agents in turn', async () => {
    const { begun } = await beginnings({ ...SMALL, ycsbLocksPerTxn: 1, arrivalRate: 10 });
    expect(begun.every(({ agent }, n) => agent === n % 4)).toBe(true);
    const gaps = begun.slice(1).map(({ cycle }, n) => (cycle - begun[n].cycle) / 12.5e6);
    for (const gap of [0.1, 1, 3]) {
      expect(Math.abs(gaps.filter((drawn) => drawn > gap).length / gaps.length - Math.exp(-gap))).toBeLessThan(0.025);
    }
  });

  it('keeps its rate, and its result on threads, when some agents run out of work', async () => {
    const file = (count, first) => traceText(count, (n) => ownKeys(first + n, 1));
    const trace = folderWith({ 'a.csv': file(3, 0), 'b.csv': file(2000, 100), 'c.csv': file(70, 3000) });
    const settings = { trace, txnAgents: 3, arrivalRate: 1e5, linkCycles: 400 };
    const result = await resultOf(settings);
    expect(Math.abs(result.overallTxnPerSecond / 1e5 - 1)).toBeLessThan(0.05);
    expect(result.bottleneck.kind).toBe('offeredLoad');
    expect(await resultOf(settings, { threads: 4 })).toEqual(result);
  });

  it('overloads the one agent that gets all the large transactions', async () => {
    const trace = fileWith(traceText(400, (n) => ownKeys(n, n % 4 === 0 ? 40 : 1)));
    const { bottleneck } = await resultOf({ trace, arrivalRate: 500_000 });
    expect(bottleneck).toMatchObject({ kind: 'overload', limit: 'commitController' });
    expect(bottleneck.text).toContain('one of the 4 Transaction Agents has');
  });

  it('follows the seed, also with a trace', async () => {
    const trace = fileWith(traceText(20, (n) => [n]));
    const runs = await Promise.all([1, 1, 2].map((seed) => resultOf({ trace, arrivalRate: 1000, seed })));
    expect(runs[1]).toEqual(runs[0]);
    expect(runs[2].cycles).not.toBe(runs[0].cycles);
  });

  it('is refused where it would outlast the clock', async () => {
    const run = emulate({ ...SMALL, arrivalRate: 0.01 });
    await expect(run).rejects.toThrow(InputError);
    await expect(run).rejects.toThrow('Raise arrivalRate, or lower txns');
  });

  it.each(['compiled', 'xstate'])(
    "is refused by %s, not ignored, with a user's loader that never waits",
    async (engine) => {
      const machines = { taskLoader: ({ arrivals: _, ...ports }) => MACHINES.taskLoader(ports) };
      const short = { ...SMALL, txns: 5 };
      expect(await resultOf(short, { engine, machines })).toEqual(await resultOf(short));
      await expect(emulate({ ...short, arrivalRate: 1000 }, { engine, machines })).rejects.toThrow(
        'before it has arrived',
      );
    },
  );
});
