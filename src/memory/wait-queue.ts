import type { LockRef } from '../protocol/messages.js';
import type { Mode } from '../protocol/modes.js';

export const NO_WAITER = -1;

const Field = { valid: 0, next: 1, agent: 2, slot: 3, index: 4, place: 5, mode: 6 } as const;
const FIELDS = 8;

/** The pool of waiters that all entries of one lock table share. The waiters of one lock are a linked list. */
export class WaitQueue {
  readonly words: Int32Array;

  constructor(readonly size: number) {
    this.words = new Int32Array(size * FIELDS);
  }

  isFree(position: number): boolean {
    return this.words[position * FIELDS + Field.valid] === 0;
  }

  next(position: number): number {
    return this.words[position * FIELDS + Field.next];
  }

  waiter(position: number): LockRef {
    const { words } = this;
    const at = position * FIELDS;
    return {
      agent: words[at + Field.agent],
      slot: words[at + Field.slot],
      index: words[at + Field.index],
      place: words[at + Field.place],
      mode: words[at + Field.mode] as Mode,
    };
  }

  store(position: number, { agent, slot, index, place, mode }: LockRef): void {
    this.words.set([1, NO_WAITER, agent, slot, index, place, mode], position * FIELDS);
  }

  setNext(position: number, next: number): void {
    this.words[position * FIELDS + Field.next] = next;
  }

  free(position: number): void {
    this.words.fill(0, position * FIELDS, (position + 1) * FIELDS);
  }

  /** The waiters from `head` on, in order. */
  chain(head: number): LockRef[] {
    const waiters: LockRef[] = [];
    for (let at = head; at !== NO_WAITER && waiters.length < this.size; at = this.next(at))
      waiters.push(this.waiter(at));
    return waiters;
  }

  countWaiters(): number {
    let count = 0;
    for (let position = 0; position < this.size; position++) if (!this.isFree(position)) count++;
    return count;
  }
}
