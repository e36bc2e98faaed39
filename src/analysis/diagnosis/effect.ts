import { totalOf } from '../aborts.js';
import { type Lopsided, lopsidedAborts } from '../lopsided-aborts.js';
import type { Result } from '../result.js';

/** A figure without a change and with it. */
export interface Pair {
  readonly before: number;
  readonly after: number;
}

/** What a change did in its trial. */
export interface Effect {
  readonly overallTxnPerSecond: Pair;
  readonly abortRate: Pair;
  /** The share of the lock requests that belong to dropped transactions. */
  readonly lockShare: Pair;
  /** The abort rate of each class of transactions that is lopsided, with the change or without. */
  readonly lopsided: readonly (Pair & Pick<Lopsided, 'by' | 'name'>)[];
}

export interface Verdict {
  /** Nothing where the change did not help. */
  readonly improves: 'abortRate' | 'txnPerSecond' | undefined;
  /** Higher is better. A point less of dropped work is worth as much as 1% more throughput. */
  readonly score: number;
}

/** A trial on a part of the workload must show more than one on the whole, which has no doubt in it. */
const LEAST_SPEED_UP = { whole: 1.02, part: 1.06 };
const MOST_ABORTS_LEFT = { whole: 0.8, part: 0.7 };
/** By how much a faster design may drop more of the work, or of any class of it. */
const MOST_EXTRA_DROPPED = 0.05;

function abortRateOf({ by, name, locks }: Lopsided, { aborts }: Result): number {
  const { txns, aborted } = totalOf(
    by === 'size' && locks
      ? aborts.bySize.filter(({ minLocks, maxLocks }) => maxLocks >= locks.min && minLocks <= locks.max)
      : aborts.byType.filter(({ type }) => type === name),
  );
  return aborted / (txns || 1);
}

/** `run` is the result that is being diagnosed: a brief trial may be too short to show what is lopsided there. */
export function effectOf(run: Result, before: Result, after: Result): Effect {
  const pair = (read: (result: Result) => number): Pair => ({ before: read(before), after: read(after) });
  const classes = [run, before, after].flatMap(lopsidedAborts).filter(({ aborted }) => aborted > 0);
  return {
    overallTxnPerSecond: pair((result) => result.overallTxnPerSecond),
    abortRate: pair((result) => result.abortRate),
    lockShare: pair((result) => result.aborts.lockShare),
    lopsided: classes
      .filter((own, n) => classes.findIndex(({ by, name }) => by === own.by && name === own.name) === n)
      .map((own) => ({ by: own.by, name: own.name, ...pair((result) => abortRateOf(own, result)) })),
  };
}

/** Whether it would be beyond chance, by two standard deviations, that a change leaves `is` aborts of `was`. */
export const beyondChance = (was: number, is: number): boolean => was > 0 && was - is >= 2 * Math.sqrt(was + is);

/** `txns` is how many transactions the trial had, and `whole` whether those were all. */
export function verdictOn(effect: Effect, txns: number, whole: boolean): Verdict {
  const { overallTxnPerSecond: rate, abortRate, lockShare, lopsided } = effect;
  const extent = whole ? 'whole' : 'part';
  const speedUp = rate.after === rate.before ? 1 : rate.after / rate.before;
  const saved = [abortRate, lockShare, ...lopsided].map(({ before, after }) => before - after);
  const extraDropped = -Math.min(0, ...saved);
  const score = Math.log(speedUp) + Math.max(0, ...saved) - extraDropped;
  if (score <= 0 || extraDropped > MOST_EXTRA_DROPPED) return { improves: undefined, score };

  const [was, is] = [abortRate.before * txns, abortRate.after * txns];
  const fewerAborts = was > 0 && is <= MOST_ABORTS_LEFT[extent] * was && (whole || beyondChance(was, is));
  const faster = speedUp >= LEAST_SPEED_UP[extent];
  const mostlyFaster = Math.log(speedUp) > score / 2 && rate.before > 0;
  if (faster && (mostlyFaster || !fewerAborts)) return { improves: 'txnPerSecond', score };
  return { improves: fewerAborts ? 'abortRate' : undefined, score };
}
