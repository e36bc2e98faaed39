import jStat from 'jstat';
import { type Spread, spreadOf } from '../figures.js';

export type Interval = readonly [low: number, high: number];

/** A mean over seeds. */
export interface Mean extends Spread {
  /** `null` where there is a single value. */
  readonly interval95: Interval | null;
}

/** Student's 95% interval for the mean. */
export function intervalOf(values: readonly number[]): Interval | null {
  if (values.length < 2) return null;
  const { mean, deviation } = spreadOf(values);
  const half = (jStat.studentt.inv(0.975, values.length - 1) * deviation) / Math.sqrt(values.length);
  return [mean - half, mean + half];
}

export const meanWithInterval = (values: readonly number[]): Mean => ({
  ...spreadOf(values),
  interval95: intervalOf(values),
});

/** Such as `±1.4%`, or nothing where there is no interval. */
export function marginText({ mean, interval95 }: Mean): string {
  if (!interval95 || mean === 0) return '';
  const percent = ((interval95[1] - mean) / mean) * 100;
  return `±${percent.toFixed(percent < 10 ? 1 : 0)}%`;
}
