import { totalOf } from '../aborts.js';
import { type Lopsided, lopsidedAborts } from '../lopsided-aborts.js';
import { type AbortPrice, droppedIn, dropsTooMuch, meritOf, type Standing } from '../merit.js';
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
  readonly merit: number;
}

/** A trial on part of the workload is uncertain, so it must show a larger speed-up than a trial on the whole. */
const LEAST_SPEED_UP = { whole: 1.02, part: 1.06 };
const MOST_ABORTS_LEFT = 0.75;
/** Unlike `tune`, the advice is given no limit on aborts. So they have a modest price, and may rise only a little. */
const ABORTS: AbortPrice = { free: 0, price: 1.5 };
const MOST_EXTRA_DROPPED = 0.05;

function abortRateOf({ by, name, locks }: Lopsided, { aborts }: Result): number {
  const ofReach = Object.entries(aborts.byReach ?? {}).map(([type, counts]) => ({ type, ...counts }));
  const { txns, aborted } = totalOf(
    by === 'size' && locks
      ? aborts.bySize.filter(({ minLocks, maxLocks }) => maxLocks >= locks.min && minLocks <= locks.max)
      : (by === 'reach' ? ofReach : aborts.byType).filter(({ type }) => type === name),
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

function standingOf({ overallTxnPerSecond, abortRate, aborts }: Result): Standing {
  return { throughput: overallTxnPerSecond, abortRate, dropped: droppedIn([aborts], false) };
}

/** `whole`: the trial had all the transactions of the run. */
export function verdictOn(without: Result, withChange: Result, whole: boolean): Verdict {
  const [before, after] = [standingOf(without), standingOf(withChange)];
  const merit = meritOf(after, ABORTS);
  const dropsMore =
    after.abortRate > before.abortRate + MOST_EXTRA_DROPPED || dropsTooMuch(after, before.dropped?.share);
  if (dropsMore || merit <= meritOf(before, ABORTS)) return { improves: undefined, merit };

  const [was, is] = [before.abortRate * without.txns.total, after.abortRate * without.txns.total];
  const beyondChance = whole || was - is >= 2 * Math.sqrt(was + is);
  const fewerAborts = was > 0 && is <= MOST_ABORTS_LEFT * was && beyondChance;
  const speedUp = after.throughput / before.throughput;
  // Where both get better, the one that accounts for more of the gain is named.
  const mostlyFaster = speedUp > Math.sqrt(merit / meritOf(before, ABORTS));
  if (fewerAborts && !mostlyFaster) return { improves: 'abortRate', merit };
  return { improves: speedUp >= LEAST_SPEED_UP[whole ? 'whole' : 'part'] ? 'txnPerSecond' : undefined, merit };
}
