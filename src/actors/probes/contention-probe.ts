import type { Kernel } from '../../kernel/kernel.js';
import type { LockTable } from '../../memory/lock-table.js';
import { entryOf, type Place } from '../../protocol/address.js';
import type { LockRef, Response } from '../../protocol/messages.js';
import type { Mode } from '../../protocol/modes.js';
import type { Probe } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';

/** A node is four words. Node 0 ends a list, the next are the heads of the buckets, and then comes one for each lock. */
const NEXT = 0;
const PREVIOUS = 1;
const PLACE = 2;
const MODE = 3;
const NODE_WORDS = 4;
const BUCKETS_PER_SLOT = 64;

/**
 * Makes the `contention` events of one thread's Lock Agents. An entry only counts its owners, so the probe remembers
 * who they are, in a hash table from which a lock is unlinked in constant time. Nearly all locks come and go there
 * without an event. It is a test instrument, not a part of the design: nothing that it knows reaches a machine.
 */
export class ContentionProbe {
  private readonly nodes: Int32Array;
  private readonly bucketShift: number;
  private readonly firstLock: number;
  private readonly slots: number;
  private readonly locksPerSlot: number;
  private readonly contended = new Set<Place>();

  constructor(
    { txnAgents, slots, maxLocksPerTxn }: Settings,
    private readonly kernel: Kernel,
    private readonly probe: Probe,
  ) {
    const bucketBits = Math.ceil(Math.log2(txnAgents * slots * BUCKETS_PER_SLOT));
    this.bucketShift = 32 - bucketBits;
    this.firstLock = 1 + (1 << bucketBits);
    this.slots = slots;
    this.locksPerSlot = maxLocksPerTxn;
    this.nodes = new Int32Array((this.firstLock + txnAgents * slots * maxLocksPerTxn) * NODE_WORDS);
  }

  /** `table` is as the response leaves it. */
  note(response: Response, table: LockTable, queueFull: boolean): void {
    const { nodes } = this;
    const { kind, place } = response;
    const head = this.headOf(place);
    // A head's PLACE word counts the contended entries of its bucket, which spares most responses the look-up.
    if (nodes[head + PLACE] > 0 && this.contended.has(place)) {
      this.report(response, table, queueFull, undefined);
      if (!table.isIdle(entryOf(place))) return;
      this.contended.delete(place);
      nodes[head + PLACE]--;
    } else if (kind === 'granted') this.link(this.nodeOf(response), head, response);
    else if (kind === 'released') this.unlink(this.nodeOf(response));
    else {
      this.contended.add(place);
      nodes[head + PLACE]++;
      this.report(response, table, queueFull, this.takeOwners(place));
    }
  }

  private report(response: Response, table: LockTable, queueFull: boolean, owners: LockRef[] | undefined): void {
    const entryMode = table.mode(entryOf(response.place));
    const cycle = this.kernel.now;
    this.probe.emit({ kind: 'contention', cycle, response: { ...response }, entryMode, queueFull, owners });
  }

  private headOf(place: Place): number {
    return (1 + (Math.imul(place, 0x9e3779b1) >>> this.bucketShift)) * NODE_WORDS;
  }

  private nodeOf({ agent, slot, index }: LockRef): number {
    return (this.firstLock + (agent * this.slots + slot) * this.locksPerSlot + index) * NODE_WORDS;
  }

  private link(node: number, head: number, { place, mode }: LockRef): void {
    const { nodes } = this;
    const first = nodes[head + NEXT];
    nodes[node + NEXT] = first;
    nodes[node + PREVIOUS] = head;
    nodes[node + PLACE] = place;
    nodes[node + MODE] = mode;
    nodes[first + PREVIOUS] = nodes[head + NEXT] = node;
  }

  private unlink(node: number): void {
    const { nodes } = this;
    nodes[nodes[node + PREVIOUS] + NEXT] = nodes[node + NEXT];
    nodes[nodes[node + NEXT] + PREVIOUS] = nodes[node + PREVIOUS];
  }

  /** In the order of their grants. From here on the observer keeps track of them. */
  private takeOwners(place: Place): LockRef[] {
    const { nodes, slots, locksPerSlot } = this;
    const owners: LockRef[] = [];
    for (let node = nodes[this.headOf(place) + NEXT]; node !== 0; node = nodes[node + NEXT]) {
      if (nodes[node + PLACE] !== place) continue;
      // One floating-point value here would make the JIT box that field in every message.
      const lock = ((node / NODE_WORDS) | 0) - this.firstLock;
      const who = (lock / locksPerSlot) | 0;
      const mode = nodes[node + MODE] as Mode;
      owners.push({ agent: (who / slots) | 0, slot: who % slots, index: lock % locksPerSlot, place, mode });
      this.unlink(node);
    }
    return owners.reverse();
  }
}
