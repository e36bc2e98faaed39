import { SLOT_STATES, type SlotState } from '../protocol/life-cycle.js';
import { emptyHistogram, type Histogram } from './histogram.js';

/** A Transaction Agent's status registers. The host reads them when the run is over; results come from them. */
export interface AgentCounters {
  begun: number;
  committed: number;
  timedOut: number;
  denied: number;
  /** Attempts that aborted and were tried again, by cause. */
  retried: { timedOut: number; denied: number };
  gets: number;
  responses: { granted: number; released: number; waiting: number; aborted: number };
  outOfOrder: number;
  reads: number;
  writes: number;
  /** The cycle of the latest clean-up. */
  finishedAt: number;
  /** From the start of loading to the clean-up of each committed transaction, with all its attempts. */
  latency: Histogram;
  /** Cycles that the agent's slots have spent in each state. */
  slotCycles: Record<SlotState, number>;
}

export function resetCounters(): AgentCounters {
  return {
    begun: 0,
    committed: 0,
    timedOut: 0,
    denied: 0,
    retried: { timedOut: 0, denied: 0 },
    gets: 0,
    responses: { granted: 0, released: 0, waiting: 0, aborted: 0 },
    outOfOrder: 0,
    reads: 0,
    writes: 0,
    finishedAt: 0,
    latency: emptyHistogram(),
    slotCycles: Object.fromEntries(SLOT_STATES.map((state) => [state, 0])) as Record<SlotState, number>,
  };
}
