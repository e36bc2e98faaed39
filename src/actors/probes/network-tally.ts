import type { SlotMemory } from '../../memory/slot-memory.js';
import type { SlotState } from '../../protocol/life-cycle.js';
import { times } from '../../protocol/times.js';

/** Sums over one agent's transactions. */
export interface NetworkCounts {
  locks: number;
  remoteLocks: number;
  /** The nodes that hold a transaction's locks. */
  nodes: number;
  voting: number;
  /** The cycles in which a slot with remote locks awaited its grants, if no Get had to wait, and its Released. */
  grantCycles: number;
  releaseCycles: number;
}

/** Counts how far one agent's transactions reach, and how long they wait for other nodes. No machine reads it. */
export class NetworkTally {
  readonly counts: NetworkCounts = { locks: 0, remoteLocks: 0, nodes: 0, voting: 0, grantCycles: 0, releaseCycles: 0 };
  private readonly slots: { remote: boolean; waited: boolean }[];

  constructor(
    private readonly home: number,
    slots: number,
  ) {
    this.slots = times(slots, () => ({ remote: false, waited: false }));
  }

  load(memory: SlotMemory): void {
    const { counts } = this;
    const others: number[] = [];
    for (let index = 0; index < memory.lockCount; index++) {
      if (memory.nodeOfLock(index) !== this.home) others.push(memory.nodeOfLock(index));
    }
    this.slots[memory.slot].remote = others.length > 0;
    counts.locks += memory.lockCount;
    counts.remoteLocks += others.length;
    counts.nodes += (others.length > 0 ? new Set(others).size : 0) + (others.length < memory.lockCount ? 1 : 0);
    if (memory.participants.length > 0) counts.voting++;
  }

  noteWaiting(slot: number): void {
    this.slots[slot].waited = true;
  }

  leave(slot: number, state: SlotState, cycles: number): void {
    const flags = this.slots[slot];
    if (state === 'loaded') flags.waited = false;
    else if (flags.remote && state === 'awaitingGrants' && !flags.waited) this.counts.grantCycles += cycles;
    else if (flags.remote && state === 'awaitingReleases') this.counts.releaseCycles += cycles;
  }
}
