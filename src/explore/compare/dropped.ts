import { type AbortClass, type Aborts, totalOf } from '../../analysis/aborts.js';
import { lopsidedAborts } from '../../analysis/lopsided-aborts.js';
import { meanOf } from '../figures.js';

/** The size or type of transaction that a design drops far more often than the rest, over all its runs. */
export interface Dropped {
  /** Of that size or type. */
  readonly share: number;
  /** The part of the throughput that is left when only the workload's own mix of transactions counts. */
  readonly discount: number;
  readonly text: string;
}

/** A design that drops this much of one size or type does not run the workload, however fast it is. */
export const TOO_MUCH_DROPPED = 0.2;
/** Designs that all drop one kind whole can still be told apart. */
const LEAST_DISCOUNT = 0.01;

const shareOf = ({ txns, aborted, skipped }: AbortClass): number => (aborted + skipped) / txns;

function groupsOf<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<unknown, T[]>(items.map((item) => [keyOf(item), []]));
  for (const item of items) groups.get(keyOf(item))?.push(item);
  return [...groups.values()];
}

function pooled(runs: readonly Aborts[], countSkipped: boolean): Aborts {
  const counts = (parts: readonly AbortClass[]): AbortClass => {
    const { txns, aborted, skipped } = totalOf(parts);
    return countSkipped ? { txns, aborted, skipped } : { txns: txns - skipped, aborted, skipped: 0 };
  };
  const types = groupsOf(
    runs.flatMap(({ byType }) => byType),
    ({ type }) => type,
  );
  const sizes = groupsOf(
    runs.flatMap(({ bySize }) => bySize),
    ({ maxLocks }) => Math.clz32(maxLocks),
  );
  return {
    byType: types.map((parts) => ({ ...parts[0], ...counts(parts) })).filter(({ txns }) => txns > 0),
    bySize: sizes
      .map((parts) => ({ ...parts[0], ...counts(parts) }))
      .filter(({ txns }) => txns > 0)
      .sort((a, b) => a.minLocks - b.minLocks),
    lockShare: meanOf(runs.map(({ lockShare }) => lockShare)),
  };
}

/** Transactions too large for a slot count only with `countSkipped`: where all designs skip the same, none gains by it. */
export function droppedIn(runs: readonly Aborts[], countSkipped: boolean): Dropped | null {
  const [worst] = lopsidedAborts({ aborts: pooled(runs, countSkipped) }).sort((a, b) => shareOf(b) - shareOf(a));
  if (!worst) return null;
  const share = shareOf(worst);
  const kept = 1 - shareOf(totalOf([worst, worst.rest]));
  return { share, discount: Math.max(LEAST_DISCOUNT, (1 - share) / kept), text: worst.text };
}
