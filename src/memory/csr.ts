import { recordOf } from '../protocol/collections.js';
import { ALL_SLOT_STATES, type Outcome } from '../protocol/life-cycle.js';
import { Histogram, record } from './histogram.js';
import type { SlotMemory } from './slot-memory.js';
import { sizeClassOf } from './task.js';

/** A Transaction Agent's status registers. The host reads them when the run is over; results come from them. */
export class AgentCounters {
  begun = 0;
  committed = 0;
  timedOut = 0;
  denied = 0;
  /** Attempts that aborted and were tried again, by cause. */
  retried = { timedOut: 0, denied: 0 };
  /** Transactions that aborted for good, by the number of their type and size class, and their lock requests. */
  aborted = { byType: {} as Record<number, number>, bySize: {} as Record<number, number>, locks: 0 };
  /** With `arrivalRate`: the waits to be loaded, the latest arrival, and the cycles with no transaction in any slot. */
  arrivals = { waitCycles: 0, longestWait: 0, lastWait: 0, lastAt: 0, idleCycles: 0 };
  /** With `arrivalRate`: the sum of the transactions' numbers of locks, and of their squares. */
  sizes = { sum: 0, squares: 0 };
  gets = 0;
  responses = { granted: 0, released: 0, waiting: 0, aborted: 0 };
  wounds = 0;
  outOfOrder = 0;
  reads = 0;
  writes = 0;
  noVotes = 0;
  /** The cycle of the latest clean-up. */
  finishedAt = 0;
  /** From the arrival, or else the start of loading, to the clean-up of each committed transaction, with all its attempts. */
  latency = new Histogram();
  /** Cycles that the agent's slots have spent in each state. */
  slotCycles = recordOf(ALL_SLOT_STATES, () => 0);
}

function countAbort({ aborted }: AgentCounters, { type, requests }: SlotMemory): void {
  const size = sizeClassOf(requests);
  aborted.byType[type] = (aborted.byType[type] ?? 0) + 1;
  aborted.bySize[size] = (aborted.bySize[size] ?? 0) + 1;
  aborted.locks += requests;
}

/** Counts an attempt that ends in `cycle`. The transaction's latency runs from `since`. */
export function countEnd(
  counters: AgentCounters,
  slot: SlotMemory,
  { outcome, last, since, cycle }: { outcome: Outcome; last: boolean; since: number; cycle: number },
): void {
  if (last) counters[outcome]++;
  else if (outcome !== 'committed') counters.retried[outcome]++;
  if (outcome === 'committed') record(counters.latency, cycle - since);
  else if (last) countAbort(counters, slot);
  counters.finishedAt = cycle;
}

/** Call it before the transaction counts as begun. */
export function countArrival(counters: AgentCounters, { arrivedAt, lockCount }: SlotMemory, now: number): void {
  const { arrivals, sizes, begun, committed, timedOut, denied, finishedAt } = counters;
  sizes.sum += lockCount;
  sizes.squares += lockCount ** 2;
  arrivals.lastAt = arrivedAt;
  arrivals.lastWait = now - arrivedAt;
  arrivals.waitCycles += arrivals.lastWait;
  arrivals.longestWait = Math.max(arrivals.longestWait, arrivals.lastWait);
  if (begun === committed + timedOut + denied) arrivals.idleCycles += now - finishedAt;
}
