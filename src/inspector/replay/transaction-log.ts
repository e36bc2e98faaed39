import type { LockMerger } from '../../actors/host/lock-merger.js';
import { printable } from '../../files/printable.js';
import type { Place } from '../../protocol/address.js';
import type { Outcome, SlotState } from '../../protocol/life-cycle.js';
import { type Mode, modeName } from '../../protocol/modes.js';
import type { Transaction } from '../../protocol/transaction.js';
import type { Party, Phase, TxnRef } from '../api.js';

/** The cycle of what has not happened. It compares as later than all else. */
export const NOT_YET = Number.POSITIVE_INFINITY;

export const orNull = (cycle: number): number | null => (cycle === NOT_YET ? null : cycle);

/** What is noted of each lock: its place and mode, and the cycle of each hop of its messages. */
export const Field = {
  place: 0,
  mode: 1,
  getSent: 2,
  getServed: 3,
  waiting: 4,
  waitingReceived: 5,
  aborted: 6,
  abortedReceived: 7,
  granted: 8,
  grantedReceived: 9,
  releaseSent: 10,
  releaseServed: 11,
  released: 12,
  releasedReceived: 13,
} as const;

export type Field = (typeof Field)[keyof typeof Field];

const FIELDS = Object.keys(Field).length;
/** A transaction's own objects take about as much memory as this many locks. */
const OVERHEAD_LOCKS = 12;

/** One try of a transaction. Its notes are one typed array, since a run has hundreds of thousands of locks. */
export class Attempt {
  /** How many Gets were sent. */
  gets = 0;
  outcome: Outcome | undefined;
  abortedAt = NOT_YET;
  firstUngranted = 0;
  readonly outOfOrder: number[] = [];
  readonly deniedByPolicy: number[] = [];
  readonly accesses: { index: number; write: boolean; from: number; to: number }[] = [];
  private readonly notes: Float64Array;

  constructor(mostLocks: number) {
    this.notes = new Float64Array(mostLocks * FIELDS).fill(NOT_YET);
  }

  get(index: number, field: Field): number {
    return this.notes[index * FIELDS + field];
  }

  set(index: number, field: Field, value: number): void {
    this.notes[index * FIELDS + field] = value;
  }

  place(index: number): Place {
    return this.get(index, Field.place);
  }

  mode(index: number): Mode {
    return this.get(index, Field.mode) as Mode;
  }

  indexesAt(place: Place): number[] {
    const indexes: number[] = [];
    for (let index = 0; index < this.gets; index++) if (this.place(index) === place) indexes.push(index);
    return indexes;
  }

  /** When the lock began to count as an owner: at its grant, or at its denial. */
  ownedFrom(index: number): number {
    return Math.min(this.get(index, Field.granted), this.get(index, Field.aborted));
  }

  /** When the lock left the wait queue. */
  waitedUntil(index: number): number {
    return Math.min(this.get(index, Field.granted), this.get(index, Field.released));
  }
}

/** All that happened to one transaction. */
export class TransactionLog {
  readonly ref: TxnRef;
  readonly attempts: Attempt[] = [];
  readonly states: { state: SlotState; from: number; attempt: Attempt }[] = [];
  /** The latest attempt. */
  attempt: Attempt;
  end = NOT_YET;
  private keys: string[][] | undefined;

  constructor(
    readonly transaction: Transaction,
    where: Omit<TxnRef, 'id'>,
    private readonly merger: LockMerger,
    private readonly mostLocks: number,
  ) {
    this.ref = { id: printable(transaction.id), ...where };
    this.attempt = new Attempt(mostLocks);
    this.attempts.push(this.attempt);
  }

  /** A measure of the memory that the log takes. */
  get size(): number {
    return this.attempts.length * (this.mostLocks + OVERHEAD_LOCKS);
  }

  beginAttempt(): void {
    this.attempt = new Attempt(this.mostLocks);
    this.attempts.push(this.attempt);
  }

  attemptAt(cycle: number): Attempt {
    return this.states.findLast(({ from }) => from <= cycle)?.attempt ?? this.attempts[0];
  }

  /** The keys of each lock: several where the host merged them. */
  keysByLock(): readonly (readonly string[])[] {
    if (this.keys) return this.keys;
    const { locks, keys } = this.merger.layoutOf(this.transaction);
    this.keys = locks.map(() => []);
    for (const { key, lock } of keys) this.keys[lock].push(printable(String(key)));
    return this.keys;
  }

  party(attempt: Attempt, index: number): Party {
    const denied = attempt.get(index, Field.aborted) !== NOT_YET;
    return { txn: this.ref, mode: modeName(attempt.mode(index)), keys: this.keysByLock()[index], denied };
  }

  /** A phase that is still open ends at `now`. */
  phases(now: number): Phase[] {
    return this.states.map(({ state, from, attempt }, n) => ({
      state,
      from,
      to: this.states[n + 1]?.from ?? Math.min(this.end, now),
      aborting: from >= attempt.abortedAt,
    }));
  }
}
