import type { LockRef } from '../protocol/messages.js';

export interface Owner {
  readonly lock: LockRef;
  readonly age: number;
  /** Whether the owner has been wounded for this lock, which happens at most once. */
  readonly wounded: boolean;
}

const NOBODY: readonly Owner[] = [];

/**
 * Who owns each entry of a lock table, as a linked list with the latest owner first. A position counts from the head of
 * that list. The model assumes that the hardware never runs out of memory for these lists.
 */
export class OwnerList {
  /** The lists are replaced, never changed, so a copy of this map is a snapshot. */
  lists = new Map<number, readonly Owner[]>();

  at(entry: number): readonly Owner[] {
    return this.lists.get(entry) ?? NOBODY;
  }

  add(entry: number, lock: LockRef, age: number): void {
    this.lists.set(entry, [{ lock, age, wounded: false }, ...this.at(entry)]);
  }

  remove(entry: number, position: number): void {
    const others = this.at(entry).toSpliced(position, 1);
    if (others.length > 0) this.lists.set(entry, others);
    else this.lists.delete(entry);
  }

  markWounded(entry: number, position: number): void {
    const owners = this.at(entry);
    this.lists.set(entry, owners.with(position, { ...owners[position], wounded: true }));
  }
}
