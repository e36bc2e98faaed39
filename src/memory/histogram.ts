const PRECISION_BITS = 8;
const BUCKETS_PER_DOUBLING = 2 ** PRECISION_BITS;

/** Counts of durations in buckets that are exact below 512 and at most 0.4% wide above, so its size stays bounded. */
export class Histogram {
  readonly counts = new Map<number, number>();
  total = 0;
  sum = 0;
  max = 0;
}

export function record(histogram: Histogram, value: number): void {
  let width = 1;
  while (value >= 2 * BUCKETS_PER_DOUBLING * width) width *= 2;
  const bucket = value - (value % width);
  histogram.counts.set(bucket, (histogram.counts.get(bucket) ?? 0) + 1);
  histogram.total++;
  histogram.sum += value;
  histogram.max = Math.max(histogram.max, value);
}

export function mergeHistograms(histograms: readonly Histogram[]): Histogram {
  const merged = new Histogram();
  for (const { counts, total, sum, max } of histograms) {
    for (const [bucket, count] of counts) merged.counts.set(bucket, (merged.counts.get(bucket) ?? 0) + count);
    merged.total += total;
    merged.sum += sum;
    merged.max = Math.max(merged.max, max);
  }
  return merged;
}

/** The lower edge of the bucket that holds the value of this rank; 0 where there are no values. */
export function percentile({ counts, total }: Histogram, percent: number): number {
  let left = Math.ceil((total * percent) / 100);
  for (const [bucket, count] of [...counts].sort(([a], [b]) => a - b)) {
    left -= count;
    if (left <= 0) return bucket;
  }
  return 0;
}
