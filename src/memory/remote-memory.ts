import type { CommitRequest, LockRef } from '../protocol/messages.js';
import { SparseRows } from './sparse-rows.js';

/** 11 bits of agent and 6 of slot. */
const txnNumber = ({ agent, slot }: LockRef): number => (agent << 6) | slot;
const lockNumber = (lock: LockRef): number => (txnNumber(lock) << 14) | lock.index;

/** How many data items go back with the grant of each remote Get. The Lock Agents do not carry that. */
export class PendingReads extends SparseRows {
  constructor() {
    super(1);
  }

  itemsOf(lock: LockRef): number {
    return this.cells[this.find(lockNumber(lock))];
  }

  remember(lock: LockRef, items: number): void {
    if (items === 0) return;
    const at = this.keep(lockNumber(lock));
    this.cells[at] = items;
  }

  forget(lock: LockRef): void {
    this.clear(lockNumber(lock));
  }
}

/** The transactions for which a Remote Agent has voted yes and has not yet carried out the decision. */
export class PreparedTable {
  readonly held = new Map<number, readonly number[]>();

  constructor(private readonly capacity: number) {}

  hasRoom(): boolean {
    return this.held.size < this.capacity;
  }

  hold(prepare: CommitRequest): void {
    this.held.set(txnNumber(prepare), prepare.writes);
  }

  /** For each data item, the index of its lock. */
  writesOf(txn: LockRef): readonly number[] {
    const writes = this.held.get(txnNumber(txn));
    if (!writes) throw new Error(`Slot ${txn.slot} of agent ${txn.agent} commits on a node where it is not prepared.`);
    return writes;
  }

  list(): { agent: number; slot: number; items: number }[] {
    return [...this.held].map(([number, { length }]) => ({ agent: number >> 6, slot: number & 63, items: length }));
  }

  drop(txn: LockRef): void {
    this.held.delete(txnNumber(txn));
  }
}
