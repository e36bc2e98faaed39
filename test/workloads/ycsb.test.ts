import { describe, expect, it } from 'vitest';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { ycsb } from '../../src/workloads/ycsb.js';
import { numbers, take } from './feeds.js';

const open = (settings, agents = 1) => ycsb(resolveSettings({ workload: 'ycsb', ...settings })).open(agents);
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Pearson's statistic stays below twice its degrees of freedom, plus a little, unless the weights are wrong. */
function expectDrawnWith(weights: number[], drawn: number[]) {
  const expected = weights.map((weight) => (weight / sum(weights)) * drawn.length);
  const counts = weights.map(() => 0);
  for (const value of drawn) counts[value]++;
  const terms = expected.map((mean, at) => (counts[at] === mean ? 0 : (counts[at] - mean) ** 2 / mean));
  expect(sum(terms)).toBeLessThan(2 * weights.length + 10);
}

describe('YCSB', () => {
  it.each([0, 0.6, 0.99, 1, 1.5, 3])('follows Zipf with exponent %d', async (ycsbSkew) => {
    const txns = await take(open({ ycsbKeys: 20, ycsbLocksPerTxn: 1, ycsbSkew })[0], 50_000);
    expectDrawnWith(
      numbers(20).map((key) => (key + 1) ** -ycsbSkew),
      txns.map(({ locks }) => Number(locks[0].key)),
    );
  });

  it('draws a later key by the same weights among the keys left', async () => {
    const txns = await take(open({ ycsbKeys: 10, ycsbLocksPerTxn: 3, ycsbSkew: 2 })[0], 50_000);
    const thirds = txns
      .filter(({ locks }) => locks[0].key === 0 && locks[1].key === 2)
      .map(({ locks }) => locks[2].key);
    expectDrawnWith(
      numbers(10).map((key) => (key === 0 || key === 2 ? 0 : (key + 1) ** -2)),
      thirds.map(Number),
    );
  });

  it('spreads over a billion keys', async () => {
    const txns = await take(open({ ycsbKeys: 1e9, ycsbLocksPerTxn: 1, ycsbSkew: 0.5 })[0], 20_000);
    const tenths = txns.map(({ locks }) => Math.floor(Number(locks[0].key) / 1e8));
    expectDrawnWith(
      numbers(10).map((tenth) => Math.sqrt(tenth + 1) - Math.sqrt(tenth)),
      tenths,
    );
  });

  it.each([0, 1, 3])('can lock every key at skew %d', async (ycsbSkew) => {
    const [{ locks }] = await take(
      open({ ycsbKeys: 5000, ycsbLocksPerTxn: 5000, maxLocksPerTxn: 5000, ycsbSkew })[0],
      1,
    );
    expect(locks.map(({ key }) => Number(key)).sort((a, b) => a - b)).toEqual(numbers(5000));
  });

  it.each([0, 0.2, 1])('writes a share of %d', async (ycsbWriteShare) => {
    const locks = (await take(open({ ycsbWriteShare })[0], 2000)).flatMap((txn) => txn.locks);
    expect(locks.filter(({ mode }) => mode === 'X').length / locks.length).toBeCloseTo(ycsbWriteShare, 2);
  });

  it('is the same workload for any number of agents', async () => {
    const whole = await take(open({})[0], 120);
    expect(await take(open({}, 3)[1], 40)).toEqual(whole.filter((_, at) => at % 3 === 1));
  });
});
