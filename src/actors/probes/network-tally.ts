import type { SlotMemory } from '../../memory/slot-memory.js';
import type { SlotState } from '../../protocol/life-cycle.js';
import type { EndTally } from './end-tally.js';

/** Sums over one agent's transactions. */
export interface NetworkCounts {
  locks: number;
  remoteLocks: number;
  /** The nodes that hold a transaction's locks. */
  nodes: number;
  voting: number;
  /** The cycles in which slots with remote locks awaited grants (only if no Get was queued), and awaited Released. */
  grantCycles: number;
  releaseCycles: number;
}

/** Counts how far one agent's transactions reach, and how long they wait for other nodes. No machine reads it. */
export class NetworkTally {
  readonly counts: NetworkCounts = { locks: 0, remoteLocks: 0, nodes: 0, voting: 0, grantCycles: 0, releaseCycles: 0 };
  /** For each slot, whether its transaction has a lock on another node. */
  private readonly remote: boolean[] = [];

  constructor(
    private readonly home: number,
    private readonly ends: EndTally,
  ) {}

  load(memory: SlotMemory): void {
    const { counts } = this;
    const others: number[] = [];
    for (let index = 0; index < memory.lockCount; index++) {
      if (memory.nodeOfLock(index) !== this.home) others.push(memory.nodeOfLock(index));
    }
    this.remote[memory.slot] = others.length > 0;
    counts.locks += memory.lockCount;
    counts.remoteLocks += others.length;
    counts.nodes += (others.length > 0 ? new Set(others).size : 0) + (others.length < memory.lockCount ? 1 : 0);
    if (memory.participants.length > 0) counts.voting++;
  }

  leave(slot: number, state: SlotState, cycles: number): void {
    if (!this.remote[slot]) return;
    if (state === 'awaitingGrants' && !this.ends.waited[slot]) this.counts.grantCycles += cycles;
    else if (state === 'awaitingReleases') this.counts.releaseCycles += cycles;
  }
}
