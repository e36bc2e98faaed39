import { groupBy } from '../protocol/collections.js';
import { sum } from '../protocol/sum.js';
import { type AbortClass, type Aborts, shareOf, totalOf } from './aborts.js';
import { lopsidedAborts } from './lopsided-aborts.js';

/** The size, type or reach of transaction that a design drops far more often than the rest, over all its runs. */
export interface Dropped {
  /** The share of the transactions of that size, type or reach that are dropped. */
  readonly share: number;
  /** The part of the throughput that is left when only the workload's own mix of transactions counts. */
  readonly discount: number;
  readonly text: string;
}

/** All that decides whether one design is better than another: in a sweep, in `tune` and in the advice. */
export interface Standing {
  /** Commits a second, over the whole run. */
  readonly throughput: number;
  readonly abortRate: number;
  readonly dropped: Dropped | null;
}

/** Each point of aborts beyond `free` is worth `price` percent of the throughput. */
export interface AbortPrice {
  readonly free: number;
  readonly price: number;
}

/** A design that drops this much of one size or type does not run the workload, however fast it is. */
const TOO_MUCH_DROPPED = 0.2;
/** The discount never falls to 0, so that designs that all drop one kind entirely can still be ranked. */
const LEAST_DISCOUNT = 0.01;

function pooled(runs: readonly Aborts[], countSkipped: boolean): Aborts {
  const counts = (parts: readonly AbortClass[]): AbortClass => {
    const { txns, aborted, skipped } = totalOf(parts);
    return countSkipped ? { txns, aborted, skipped } : { txns: txns - skipped, aborted, skipped: 0 };
  };
  const joined = <C extends AbortClass>(classes: readonly C[], keyOf: (one: C) => unknown): C[] =>
    [...groupBy(classes, keyOf).values()]
      .map((parts) => ({ ...parts[0], ...counts(parts) }))
      .filter(({ txns }) => txns > 0);
  const types = runs.flatMap(({ byType }) => byType);
  const sizes = runs.flatMap(({ bySize }) => bySize);
  const reach = (name: 'local' | 'distributed'): AbortClass =>
    totalOf(runs.flatMap(({ byReach }) => byReach?.[name] ?? []));
  return {
    byReach: { local: reach('local'), distributed: reach('distributed') },
    byType: joined(types, ({ type }) => type),
    bySize: joined(sizes, ({ maxLocks }) => Math.clz32(maxLocks)).sort((a, b) => a.minLocks - b.minLocks),
    lockShare: sum(runs.map(({ lockShare }) => lockShare)) / runs.length,
  };
}

/** Transactions too large for a slot count only with `countSkipped`: if all designs skip the same ones, none gains. */
export function droppedIn(runs: readonly Aborts[], countSkipped: boolean): Dropped | null {
  const [worst] = lopsidedAborts({ aborts: pooled(runs, countSkipped) }).sort((a, b) => shareOf(b) - shareOf(a));
  if (!worst) return null;
  const share = shareOf(worst);
  const kept = 1 - shareOf(totalOf([worst, worst.rest]));
  return { share, discount: Math.max(LEAST_DISCOUNT, (1 - share) / kept), text: worst.text };
}

/** Higher is better: the throughput, less what dropping one kind of transaction may have gained. */
export function meritOf({ throughput, abortRate, dropped }: Standing, aborts?: AbortPrice): number {
  const penalty = aborts ? aborts.price * Math.max(0, abortRate - aborts.free) : 0;
  return (throughput * (dropped?.discount ?? 1)) / (1 + penalty);
}

/** Such a design is passed over, whatever its merit, unless it drops no more of that kind than is `allowed`. */
export function dropsTooMuch({ dropped }: Standing, allowed = 0): boolean {
  return dropped !== null && dropped.share >= TOO_MUCH_DROPPED && dropped.share > allowed;
}
