import type { Result } from '../../analysis/result.js';
import type { Setup } from './setups.js';

export type Range = readonly [low: number, high: number];

/** `share` and `change` are fractions, shown as percentages. */
export type Unit = 'txn/s' | 'lock/s' | 'share' | 'change' | 'factor' | 'count' | 'mean' | 'µs';

/** The values that count as agreeing with the paper. */
export interface Tolerance {
  readonly text: string;
  accepts(published: Range): Range;
}

/** A published number, and how to take the same number from our runs. Nothing in the model reads these. */
export interface Figure {
  readonly id: string;
  readonly label: string;
  readonly unit: Unit;
  readonly published: number | Range;
  /** `null` where agreement is by construction and so proves nothing. */
  readonly tolerance: Tolerance | null;
  /** Whether a default or a part of the workload was chosen to match this figure, or another from which this one follows. */
  readonly fitted?: boolean;
  readonly setups: readonly Setup[];
  /** Only `--all` runs it. */
  readonly large?: boolean;
  /** Short runs and rare events take this many times the usual number of seeds. */
  readonly seedFactor?: number;
  /** From the results of one seed, in the order of `setups`. */
  value(...results: Result[]): number;
}

export function rangeOf(published: number | Range): Range {
  return typeof published === 'number' ? [published, published] : published;
}

export const EXACT: Tolerance = { text: 'exact', accepts: (published) => published };

export function withinPercent(percent: number): Tolerance {
  return { text: `±${percent}%`, accepts: ([low, high]) => [low * (1 - percent / 100), high * (1 + percent / 100)] };
}

export function withinPoints(points: number): Tolerance {
  return { text: `±${points} pt`, accepts: ([low, high]) => [low - points / 100, high + points / 100] };
}

export const WITHIN_A_TENTH = withinPercent(10);

export const WITHIN_HALF_AGAIN: Tolerance = { text: '×1.5', accepts: ([low, high]) => [low / 1.5, high * 1.5] };

export const ABORT_TOLERANCE: Tolerance = {
  text: '×1.5, 0.5 pt',
  accepts: ([low, high]) => [Math.max(0, Math.min(low / 1.5, low - 0.005)), Math.max(high * 1.5, high + 0.005)],
};

export function between(low: number, high: number, text: string): Tolerance {
  return { text, accepts: () => [low, high] };
}
