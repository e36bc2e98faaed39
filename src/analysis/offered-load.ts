import type { AgentCounters } from '../memory/csr.js';
import { sum } from '../protocol/sum.js';

/** How the system coped with `arrivalRate`. */
export interface Load {
  readonly offeredTxnPerSecond: number;
  /** The rate that this run drew. Over n transactions it is off the offered one by about 1/√n. */
  readonly arrivedTxnPerSecond: number;
  /** From a transaction's arrival to the start of its loading. */
  readonly meanWaitCycles: number;
  readonly maxWaitCycles: number;
  /** Some agent fell behind for good, or a unit cannot work at the offered rate, so the latencies grow with the length of the run. */
  readonly overloaded: boolean;
}

/** A queue this short is chance, however few transactions there are. */
const LEAST_BACKLOG = 4;

/**
 * The backlog is the last transaction's wait, in the agent's mean gaps between arrivals. Over n arrivals it stays
 * bounded below capacity and grows as n above it. At capacity it wanders by about √n, or more where sizes differ.
 */
function fellBehind({ begun, arrivals, sizes }: AgentCounters): boolean {
  const backlog = (arrivals.lastWait * begun) / arrivals.lastAt;
  const byChance = Math.sqrt(sizes.squares) / (sizes.sum / begun);
  return begun > 0 && backlog > Math.max(LEAST_BACKLOG, byChance);
}

/** `busyCycles` are those of the busiest unit. */
export function loadOf(
  agents: readonly AgentCounters[],
  busyCycles: number,
  offeredTxnPerSecond: number,
  clockMHz: number,
): Load {
  const txns = sum(agents.map(({ begun }) => begun));
  const lastAt = Math.max(1, ...agents.map(({ arrivals }) => arrivals.lastAt));
  // A short run builds no clear backlog, least of all if its arrivals happen to be slow, but the work still tells.
  const cyclesOffered = (txns * clockMHz * 1e6) / offeredTxnPerSecond;
  return {
    offeredTxnPerSecond,
    arrivedTxnPerSecond: (txns * clockMHz * 1e6) / lastAt,
    meanWaitCycles: sum(agents.map(({ arrivals }) => arrivals.waitCycles)) / (txns || 1),
    maxWaitCycles: Math.max(...agents.map(({ arrivals }) => arrivals.longestWait)),
    overloaded: busyCycles > cyclesOffered || agents.some(fellBehind),
  };
}
