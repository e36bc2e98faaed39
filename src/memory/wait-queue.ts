import { nodeOf, onNode } from '../protocol/address.js';
import { asUpgrade, type LockRef } from '../protocol/messages.js';
import type { Mode } from '../protocol/modes.js';
import { asArray, SparseRows } from './sparse-rows.js';

export const NO_WAITER = -1;

const Field = {
  valid: 0,
  next: 1,
  agent: 2,
  slot: 3,
  index: 4,
  place: 5,
  mode: 6,
  node: 7,
  upgrade: 8,
  ageHigh: 9,
  ageLow: 10,
} as const;
const FIELDS = 11;
/** An age takes two words. */
export const AGE_WORD = 2 ** 30;

/** The pool of waiters that all entries of one lock table share. The waiters of one lock are a linked list. */
export class WaitQueue extends SparseRows {
  constructor(
    readonly size: number,
    readonly keepsAges = false,
  ) {
    super(4);
  }

  get words(): number[] {
    return asArray(
      this.size * FIELDS,
      (at) => this.field(Math.floor(at / FIELDS), at % FIELDS),
      (at, word) => this.setFields(Math.floor(at / FIELDS), at % FIELDS, [word]),
    );
  }

  isFree(position: number): boolean {
    return this.field(position, Field.valid) === 0;
  }

  next(position: number): number {
    return this.field(position, Field.next);
  }

  waiter(position: number): LockRef {
    const { cells } = this;
    const at = this.find(position);
    const waiter = {
      agent: cells[at + Field.agent],
      slot: cells[at + Field.slot],
      index: cells[at + Field.index],
      place: onNode(cells[at + Field.node], cells[at + Field.place]),
      mode: cells[at + Field.mode] as Mode,
    };
    return cells[at + Field.upgrade] === 1 ? asUpgrade(waiter) : waiter;
  }

  /** It is 0 unless the queue keeps ages. */
  age(position: number): number {
    return this.field(position, Field.ageHigh) * AGE_WORD + this.field(position, Field.ageLow);
  }

  store(position: number, waiter: LockRef & { readonly age?: number }): void {
    const { agent, slot, index, place, mode, upgrade } = waiter;
    const age = this.keepsAges ? (waiter.age ?? 0) : 0;
    this.setFields(position, Field.valid, [1, NO_WAITER, agent, slot, index, place | 0, mode, nodeOf(place)]);
    this.setFields(position, Field.upgrade, [upgrade ? 1 : 0, age / AGE_WORD, age % AGE_WORD]);
  }

  setNext(position: number, next: number): void {
    this.setFields(position, Field.next, [next]);
  }

  free(position: number): void {
    this.clear(position);
  }

  /** The waiters from `head` on, in order. */
  chain(head: number): LockRef[] {
    const waiters: LockRef[] = [];
    for (let at = head; at !== NO_WAITER && waiters.length < this.size; at = this.next(at))
      waiters.push(this.waiter(at));
    return waiters;
  }

  countWaiters(): number {
    return this.rows().filter((position) => !this.isFree(position)).length;
  }

  private field(position: number, field: number): number {
    return this.cells[this.find(position) + field];
  }

  private setFields(position: number, first: number, words: readonly number[]): void {
    const at = this.keep(position) + first;
    for (let n = 0; n < words.length; n++) this.cells[at + n] = words[n];
  }
}
