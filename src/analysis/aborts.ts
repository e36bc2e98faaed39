import type { InputCounts } from '../actors/host/task-supply.js';
import type { AgentReadout } from '../actors/units/transaction-agent.js';
import type { AgentCounters } from '../memory/csr.js';
import { groupBy } from '../protocol/collections.js';
import { sum } from '../protocol/sum.js';

/** Transactions of one kind. Those that neither aborted for good nor were skipped as too large committed. */
export interface AbortClass {
  readonly txns: number;
  readonly aborted: number;
  readonly skipped: number;
}

/** Which transactions were dropped. A size is a number of lock requests as the workload gave them. */
export interface Aborts {
  /** The commonest first. `null`, at the end, holds the untyped and the rare. Empty where no type is listed. */
  readonly byType: readonly (AbortClass & { readonly type: string | null })[];
  /** 1 lock, 2 to 3, 4 to 7 and so on, each with the smallest and largest size that occurred. */
  readonly bySize: readonly (AbortClass & { readonly minLocks: number; readonly maxLocks: number })[];
  /** Present if some transaction has a lock on another node. Skipped transactions count in neither class. */
  readonly byReach?: Readonly<Record<'local' | 'distributed', AbortClass>>;
  /** The share of all lock requests that belong to aborted or skipped transactions. */
  readonly lockShare: number;
}

const MOST_TYPES_LISTED = 32;

export function totalOf(classes: readonly AbortClass[]): AbortClass {
  const total = (key: keyof AbortClass): number => sum(classes.map((counts) => counts[key]));
  return { txns: total('txns'), aborted: total('aborted'), skipped: total('skipped') };
}

export const dropped = ({ aborted, skipped }: AbortClass): number => aborted + skipped;
export const shareOf = (counts: AbortClass): number => dropped(counts) / counts.txns;

function byType(agents: readonly AgentCounters[], { classes }: InputCounts): Aborts['byType'] {
  const counted = classes.flatMap(({ types }, agent) =>
    types.map((counts, n) => ({ ...counts, aborted: agents[agent].aborted.byType[n] ?? 0 })),
  );
  const all = [...groupBy(counted, ({ type }) => type)].map(([type, parts]) => ({ type, ...totalOf(parts) }));
  const listed = all
    .filter(({ type }) => type !== null && classes.every((agent) => agent.countsAllOf(type)))
    .sort((a, b) => b.txns - a.txns)
    .slice(0, MOST_TYPES_LISTED);
  const rest = totalOf(all.filter((counts) => !listed.includes(counts)));
  return listed.length > 0 && rest.txns > 0 ? [...listed, { type: null, ...rest }] : listed;
}

function bySize(agents: readonly AgentCounters[], { classes }: InputCounts): Aborts['bySize'] {
  const counted = classes.flatMap(({ sizes }, agent) =>
    sizes.flatMap((counts, n) => [{ ...counts, n, aborted: agents[agent].aborted.bySize[n] ?? 0 }]),
  );
  return [...groupBy(counted, ({ n }) => n).values()]
    .map((parts) => ({
      minLocks: Math.min(...parts.map(({ minLocks }) => minLocks)),
      maxLocks: Math.max(...parts.map(({ maxLocks }) => maxLocks)),
      ...totalOf(parts),
    }))
    .sort((a, b) => a.minLocks - b.minLocks);
}

function byReach(agents: readonly AgentReadout[]): Pick<Aborts, 'byReach'> {
  const distributed = totalOf(agents.map(({ ends }) => ({ ...ends.distributed, skipped: 0 })));
  const txns = sum(agents.map(({ counters }) => counters.begun)) - distributed.txns;
  const aborted = sum(agents.map(({ counters }) => counters.timedOut + counters.denied)) - distributed.aborted;
  return distributed.txns > 0 ? { byReach: { local: { txns, aborted, skipped: 0 }, distributed } } : {};
}

/** Joins the agents' counts of aborts to the host's counts of what it gave them. */
export function abortsOf(readouts: readonly AgentReadout[], input: InputCounts): Aborts {
  const agents = readouts.map(({ counters }) => counters);
  const droppedLocks = sum(agents.map(({ aborted }) => aborted.locks)) + input.skippedLocks;
  return {
    byType: byType(agents, input),
    bySize: bySize(agents, input),
    ...byReach(readouts),
    lockShare: droppedLocks / (input.requested || 1),
  };
}
