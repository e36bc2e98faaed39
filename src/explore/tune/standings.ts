import { dropsTooMuch, meritOf } from '../../analysis/merit.js';
import { MEASURES, type Measure, notableSteps, paretoFront } from '../pareto.js';
import type { Trial } from './trials.js';

export interface Goal {
  readonly maxAbortRate: number;
  /** The cost that the Pareto front weighs throughput against. */
  readonly against: Measure;
}

/** A design over the abort limit still guides the search. One percentage point too many costs it a third of its score. */
const ABORT_PRICE = 50;
const FINALISTS_ON_FRONT = 8;
const FINALISTS_AT_TOP = 6;

/** The limit holds for all transactions together, and no one size or type may bear the brunt of it. */
export function meetsLimit(trial: Trial, { maxAbortRate }: Goal): boolean {
  return trial.abortRate <= maxAbortRate && !dropsTooMuch(trial, maxAbortRate);
}

const scoreOf = (trial: Trial, goal: Goal): number => meritOf(trial, { free: goal.maxAbortRate, price: ABORT_PRICE });

/** The best first. */
export function ranked(trials: readonly Trial[], goal: Goal): Trial[] {
  return trials.toSorted((a, b) => scoreOf(b, goal) - scoreOf(a, goal));
}

/** The cheapest first. */
export function frontOf(trials: readonly Trial[], goal: Goal): Trial[] {
  return paretoFront(
    trials,
    ({ cost, config }) => MEASURES[goal.against].of(cost) * config.nodes,
    (trial) => scoreOf(trial, goal),
  );
}

/** The front without the designs that cost more for next to nothing. */
export function notableFrontOf(trials: readonly Trial[], goal: Goal): Trial[] {
  return notableSteps(frontOf(trials, goal));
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
