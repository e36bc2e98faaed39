import { MEASURES, type Measure, paretoFront } from '../pareto.js';
import type { Trial } from './trials.js';

export interface Goal {
  readonly maxAbortRate: number;
  /** The cost that the Pareto front weighs throughput against. */
  readonly against: Measure;
}

/** A design with too many aborts still shows the way: each point of excess costs it about a third. */
const PENALTY_PER_EXCESS = 50;
/** A dearer design must be this much quicker to be worth showing. */
const NOTABLE_GAIN = 1.005;
const FINALISTS_ON_FRONT = 8;
const FINALISTS_AT_TOP = 6;

export const meetsLimit = (trial: Trial, { maxAbortRate }: Goal): boolean => trial.abortRate <= maxAbortRate;

function scoreOf({ txnPerSecond, abortRate }: Trial, { maxAbortRate }: Goal): number {
  return txnPerSecond.mean / (1 + PENALTY_PER_EXCESS * Math.max(0, abortRate - maxAbortRate));
}

/** The best first. */
export function ranked(trials: readonly Trial[], goal: Goal): Trial[] {
  return trials.toSorted((a, b) => scoreOf(b, goal) - scoreOf(a, goal));
}

/** The cheapest first. */
export function frontOf(trials: readonly Trial[], goal: Goal): Trial[] {
  return paretoFront(
    trials,
    ({ cost }) => MEASURES[goal.against].of(cost),
    (trial) => scoreOf(trial, goal),
  );
}

/** The front without the designs that cost more for next to nothing. */
export function notableFrontOf(trials: readonly Trial[], goal: Goal): Trial[] {
  const steps: Trial[] = [];
  for (const trial of frontOf(trials, goal)) {
    if (trial.txnPerSecond.mean >= NOTABLE_GAIN * (steps.at(-1)?.txnPerSecond.mean ?? 0)) steps.push(trial);
  }
  return steps;
}

function spreadOver(steps: Trial[], most: number): Trial[] {
  if (steps.length <= most) return steps;
  return Array.from({ length: most }, (_, n) => steps[Math.round((n * (steps.length - 1)) / (most - 1))]);
}

/** The quickest few, which noise may have put in the wrong order, and designs along the front. */
export function finalistsOf(trials: readonly Trial[], goal: Goal): Trial[] {
  const within = trials.filter((trial) => meetsLimit(trial, goal));
  const top = [trials, within].flatMap((group) => ranked(group, goal).slice(0, FINALISTS_AT_TOP));
  return [...new Set([...top, ...spreadOver(notableFrontOf(within, goal), FINALISTS_ON_FRONT)])];
}
