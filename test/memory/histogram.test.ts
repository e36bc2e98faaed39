import { expect, it } from 'vitest';
import { Histogram, mergeHistograms, percentile, record } from '../../src/memory/histogram.js';

it('gives percentiles at most 0.4% low, from few buckets', () => {
  const halves = [new Histogram(), new Histogram()];
  for (let value = 1; value <= 100_000; value++) record(halves[value % 2], value);
  const all = mergeHistograms(halves);
  for (const percent of [50, 90, 99]) {
    expect(percentile(all, percent)).toBeLessThanOrEqual(percent * 1000);
    expect(percentile(all, percent)).toBeGreaterThan(percent * 996);
  }
  expect(all.max).toBe(100_000);
  expect(all.counts.size).toBeLessThan(2500);
});
