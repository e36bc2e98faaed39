import type { Kernel } from '../../kernel/kernel.js';
import type { LockTable } from '../../memory/lock-table.js';
import { entryOf, nodeOf, type Place } from '../../protocol/address.js';
import { copyMessage, type LockRef, type Response } from '../../protocol/messages.js';
import type { Mode } from '../../protocol/modes.js';
import type { Probe } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';

/** A cell is four words. Cell 0 ends a list, the next are the heads of each node's buckets, and then comes one for each lock. */
const NEXT = 0;
const PREVIOUS = 1;
const PLACE = 2;
const MODE = 3;
const CELL_WORDS = 4;
const BUCKETS_PER_SLOT = 64;

/** The node of the Lock Agent that responds. */
interface Source {
  readonly kernel: Kernel;
  readonly probe: Probe;
}

/**
 * Makes the `contention` events of one thread's Lock Agents. An entry only counts its owners, so the probe remembers
 * who they are, in a hash table from which a lock is unlinked in constant time. Nearly all locks come and go there
 * without an event. It is a test instrument, not a part of the design: nothing that it knows reaches a machine.
 */
export class ContentionProbe {
  private readonly cells: Int32Array;
  private readonly bucketShift: number;
  private readonly firstLock: number;
  private readonly slots: number;
  private readonly locksPerSlot: number;
  private readonly contended = new Set<Place>();

  constructor({ nodes, txnAgents, slots, maxLocksPerTxn }: Settings) {
    const bucketBits = Math.ceil(Math.log2(txnAgents * slots * BUCKETS_PER_SLOT));
    this.bucketShift = 32 - bucketBits;
    this.firstLock = 1 + (nodes << bucketBits);
    this.slots = slots;
    this.locksPerSlot = maxLocksPerTxn;
    this.cells = new Int32Array((this.firstLock + nodes * txnAgents * slots * maxLocksPerTxn) * CELL_WORDS);
  }

  /** `table` is as the response leaves it. */
  note(response: Response, table: LockTable, queueFull: boolean, source: Source): void {
    const { cells } = this;
    const { kind, place } = response;
    const head = this.headOf(place);
    // A head's PLACE word counts the contended entries of its bucket, which spares most responses the look-up.
    if (cells[head + PLACE] > 0 && this.contended.has(place)) {
      this.report(response, table, queueFull, source, undefined);
      if (!table.isIdle(entryOf(place))) return;
      this.contended.delete(place);
      cells[head + PLACE]--;
    } else if (kind === 'granted' && response.upgrade === true) cells[this.cellOf(response) + MODE] = response.mode;
    else if (kind === 'granted') this.link(this.cellOf(response), head, response);
    else if (kind === 'released') this.unlink(this.cellOf(response));
    else {
      this.contended.add(place);
      cells[head + PLACE]++;
      this.report(response, table, queueFull, source, this.takeOwners(place));
    }
  }

  private report(
    response: Response,
    table: LockTable,
    queueFull: boolean,
    { kernel, probe }: Source,
    owners: LockRef[] | undefined,
  ): void {
    const entryMode = table.mode(entryOf(response.place));
    const cycle = kernel.now;
    probe.emit({
      kind: 'contention',
      cycle,
      response: copyMessage(response) as Response,
      entryMode,
      queueFull,
      owners,
    });
  }

  private headOf(place: Place): number {
    const { bucketShift } = this;
    return (1 + (nodeOf(place) << (32 - bucketShift)) + (Math.imul(place, 0x9e3779b1) >>> bucketShift)) * CELL_WORDS;
  }

  private cellOf({ agent, slot, index }: LockRef): number {
    return (this.firstLock + (agent * this.slots + slot) * this.locksPerSlot + index) * CELL_WORDS;
  }

  private link(cell: number, head: number, { place, mode }: LockRef): void {
    const { cells } = this;
    const first = cells[head + NEXT];
    cells[cell + NEXT] = first;
    cells[cell + PREVIOUS] = head;
    cells[cell + PLACE] = place;
    cells[cell + MODE] = mode;
    cells[first + PREVIOUS] = cells[head + NEXT] = cell;
  }

  private unlink(cell: number): void {
    const { cells } = this;
    cells[cells[cell + PREVIOUS] + NEXT] = cells[cell + NEXT];
    cells[cells[cell + NEXT] + PREVIOUS] = cells[cell + PREVIOUS];
  }

  /** In the order of their grants. From here on the observer keeps track of them. */
  private takeOwners(place: Place): LockRef[] {
    const { cells, slots, locksPerSlot } = this;
    const owners: LockRef[] = [];
    for (let cell = cells[this.headOf(place) + NEXT]; cell !== 0; cell = cells[cell + NEXT]) {
      if (cells[cell + PLACE] !== (place | 0)) continue;
      // One floating-point value here would make the JIT box that field in every message.
      const lock = ((cell / CELL_WORDS) | 0) - this.firstLock;
      const who = (lock / locksPerSlot) | 0;
      const mode = cells[cell + MODE] as Mode;
      owners.push({ agent: (who / slots) | 0, slot: who % slots, index: lock % locksPerSlot, place, mode });
      this.unlink(cell);
    }
    return owners.reverse();
  }
}
