import type { Settings } from '../protocol/settings.js';
import { timingOf } from '../protocol/timing.js';

/**
 * From one random 64-byte access through a port to the next. AMD measured 0.55 GB/s through a plain port and 6.4 GB/s
 * with its reordering block (Vitis tutorial XD099, "Random Accesses").
 */
export const HBM_PORT_NS: Record<Settings['hbmPort'], number> = { plain: 116, reordering: 10, ideal: 0 };

/** The same in cycles, not rounded. One access at a time is paced by its latency alone. */
export function portCyclesOf({ hbmPort, clockMHz, outstandingAccesses }: Settings): number {
  return outstandingAccesses === 1 ? 0 : (HBM_PORT_NS[hbmPort] * clockMHz) / 1000;
}

/** A Remote Agent stands in for other nodes' Commit Controllers, so it has as many accesses in flight as one node's. */
export function asRemoteAgent(settings: Settings): Settings {
  return { ...settings, outstandingAccesses: settings.txnAgents * settings.outstandingAccesses };
}

/**
 * An AXI channel to the data in HBM. Every access takes the same time, so they finish in the order in which they began.
 * Values are not stored: locking does not depend on them.
 */
export class HbmChannel {
  private readonly latencyCycles: number;
  private readonly portCycles: number;
  /** When each of the latest accesses is done; the oldest is at `oldest`. */
  private readonly doneAt: number[];
  private oldest = 0;
  private allDoneAt = 0;
  private portFreeAt = 0;
  /** How far `portFreeAt` was rounded up. An access that starts right then gets it back, so the mean rate is exact. */
  private roundedBy = 0;

  constructor(
    private readonly clock: { readonly now: number },
    settings: Settings,
  ) {
    const { accessCycles, memoryCycles } = timingOf(settings);
    this.latencyCycles = accessCycles + memoryCycles;
    this.portCycles = portCyclesOf(settings);
    this.doneAt = Array.from({ length: settings.outstandingAccesses }, () => 0);
  }

  /** Queues an access behind a full channel or a busy port, and returns the cycle at which it is done. */
  start(): number {
    const startAt = Math.max(this.clock.now, this.doneAt[this.oldest], this.portFreeAt);
    if (this.portCycles > 0) this.occupyPort(startAt);
    const doneAt = startAt + this.latencyCycles;
    this.allDoneAt = doneAt;
    this.doneAt[this.oldest] = doneAt;
    this.oldest = this.oldest + 1 === this.doneAt.length ? 0 : this.oldest + 1;
    return doneAt;
  }

  /** Never longer than `cyclesUntilIdle`: a commit whose accesses are done does not wait for the port. */
  cyclesUntilRoom(): number {
    return Math.max(0, Math.max(this.doneAt[this.oldest], Math.min(this.portFreeAt, this.allDoneAt)) - this.clock.now);
  }

  cyclesUntilIdle(): number {
    return Math.max(0, this.allDoneAt - this.clock.now);
  }

  private occupyPort(startAt: number): void {
    const exact = this.portCycles - (startAt === this.portFreeAt ? this.roundedBy : 0);
    // The small term keeps a sum such as 3.0000000000000004 from rounding up.
    const cycles = Math.max(0, Math.ceil(exact - 1e-9));
    this.roundedBy = cycles - exact;
    this.portFreeAt = startAt + cycles;
  }
}
