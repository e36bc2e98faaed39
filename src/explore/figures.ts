import type { Result } from '../analysis/result.js';
import { sum } from '../protocol/sum.js';

export interface Spread {
  readonly mean: number;
  /** The sample's standard deviation; 0 for a single value. */
  readonly deviation: number;
  readonly min: number;
  readonly max: number;
}

export const meanOf = (values: readonly number[]): number => sum(values) / values.length;

export function spreadOf(values: readonly number[]): Spread {
  const mean = meanOf(values);
  const variance = sum(values.map((value) => (value - mean) ** 2)) / Math.max(1, values.length - 1);
  const [min, max] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  return { mean, deviation: Math.sqrt(variance), min, max };
}

/** The rates of a run's slowest and fastest Transaction Agent: the paper's min–max bar. */
export function agentRange({ agents }: Result): [slowest: number, fastest: number] {
  const { min, max } = spreadOf(agents.map(({ txnPerSecond }) => txnPerSecond));
  return [min, max];
}

/** The share of all attempts that aborted. `abortRate` counts only transactions that were given up, so retries hide these. */
export function attemptAbortRate({ attempts }: Pick<Result, 'attempts'>): number {
  return attempts.total === 0 ? 0 : (attempts.timedOut + attempts.denied) / attempts.total;
}
