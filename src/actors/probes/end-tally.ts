import type { SlotMemory } from '../../memory/slot-memory.js';
import type { Outcome } from '../../protocol/life-cycle.js';
import type { Settings } from '../../protocol/settings.js';
import { times } from '../../protocol/times.js';

/** How far an agent had come when a transaction ended. */
export interface Mark {
  readonly cycle: number;
  readonly ended: number;
  readonly committed: number;
}

export interface EndCounts {
  /** Evenly spaced over the agent's transactions, and never many. */
  marks: Mark[];
  /** Attempts that timed out though none of their Gets had to wait. */
  earlyTimeouts: number;
  /** The transactions with a lock on another node, and those of them that aborted for good. */
  distributed: { txns: number; aborted: number };
}

const MOST_MARKS = 128;

/** Notes when and how one agent's transactions end, in flat memory. No machine reads it. */
export class EndTally {
  readonly counts: EndCounts = { marks: [], earlyTimeouts: 0, distributed: { txns: 0, aborted: 0 } };
  /** For each slot, whether a Get of its attempt has had to wait. */
  readonly waited: boolean[];
  private ended = 0;
  private committed = 0;
  private txnsPerMark = 1;

  constructor(
    private readonly settings: Settings,
    private readonly home: number,
  ) {
    this.waited = times(settings.slots, () => false);
  }

  noteWaiting(slot: number): void {
    this.waited[slot] = true;
  }

  attemptEnded(memory: SlotMemory, outcome: Outcome, last: boolean, cycle: number): void {
    if (outcome === 'timedOut' && !this.waited[memory.slot]) this.counts.earlyTimeouts++;
    this.waited[memory.slot] = false;
    if (!last) return;
    if (outcome === 'committed') this.committed++;
    if (this.isDistributed(memory)) {
      this.counts.distributed.txns++;
      if (outcome !== 'committed') this.counts.distributed.aborted++;
    }
    if (++this.ended % this.txnsPerMark === 0) this.mark(cycle);
  }

  private isDistributed(memory: SlotMemory): boolean {
    if (this.settings.nodes === 1) return false;
    for (let index = 0; index < memory.lockCount; index++) if (memory.nodeOfLock(index) !== this.home) return true;
    return false;
  }

  private mark(cycle: number): void {
    const { counts, ended, committed } = this;
    if (counts.marks.push({ cycle, ended, committed }) < MOST_MARKS) return;
    this.txnsPerMark *= 2;
    counts.marks = counts.marks.filter((mark) => mark.ended % this.txnsPerMark === 0);
  }
}
