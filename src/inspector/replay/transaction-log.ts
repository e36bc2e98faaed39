import type { LockMerger } from '../../actors/host/lock-merger.js';
import type { DenialKind } from '../../analysis/diagnosis/causes.js';
import { keysByLock } from '../../analysis/diagnosis/contended-entry.js';
import { printable } from '../../files/printable.js';
import type { Place } from '../../protocol/address.js';
import type { Outcome, SlotState } from '../../protocol/life-cycle.js';
import { COMMIT_KINDS, type Message, REQUEST_KINDS, RESPONSE_KINDS, VOTE_KINDS } from '../../protocol/messages.js';
import { type Mode, modeName } from '../../protocol/modes.js';
import type { ObservedEvent } from '../../protocol/observed.js';
import { sum } from '../../protocol/sum.js';
import type { Transaction } from '../../protocol/transaction.js';
import type { Party, Phase, Trip, TxnRef, TxnReport } from '../api.js';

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
/** A blocker is only a pointer. */
const BLOCKERS_PER_LOCK = 16;
const TRIPS_PER_LOCK = 3;

const KINDS = [...REQUEST_KINDS, ...RESPONSE_KINDS, ...COMMIT_KINDS, ...VOTE_KINDS];
/** No two messages of an attempt have the same kind and lock. */
const tripKey = (kind: Message['kind'], index: number): number => index * KINDS.length + KINDS.indexOf(kind);

/** A Get at a contended entry, with what the `ConflictObserver` told of it. */
export interface LockLog {
  readonly attempt: Attempt;
  readonly index: number;
  readonly blockers: LockLog[];
  denial?: DenialKind;
}

/** One try of a transaction. Its notes are one typed array, since a run has hundreds of thousands of locks. */
export class Attempt {
  /** How many Gets were sent. */
  gets = 0;
  outcome: Outcome | undefined;
  abortedAt = NOT_YET;
  readonly outOfOrder: number[] = [];
  readonly accesses: ObservedEvent<'access'>[] = [];
  readonly logWrites: ObservedEvent<'log'>[] = [];
  readonly twoPhase: ObservedEvent<'twoPhase'>[] = [];
  /** The packets that took its messages, by `tripKey`. */
  private trips: Map<number, Trip> | undefined;
  private readonly notes: Float64Array;

  constructor(
    readonly log: TransactionLog,
    mostLocks: number,
  ) {
    this.notes = new Float64Array(mostLocks * FIELDS).fill(NOT_YET);
  }

  get(index: number, field: Field): number {
    return this.notes[index * FIELDS + field];
  }

  set(index: number, field: Field, value: number): void {
    this.notes[index * FIELDS + field] = value;
  }

  sendGet(index: number, place: Place, mode: Mode, cycle: number): void {
    this.set(index, Field.place, place);
    this.set(index, Field.mode, mode);
    this.set(index, Field.getSent, cycle);
    this.gets++;
  }

  noteTrip({ kind, index }: Message, trip: Trip): void {
    this.trips ??= new Map();
    this.trips.set(tripKey(kind, index), trip);
  }

  tripOf(kind: Message['kind'], index: number): Trip | null {
    return this.trips?.get(tripKey(kind, index)) ?? null;
  }

  /** A measure of the memory that it takes beside its notes. */
  get extraSize(): number {
    return this.twoPhase.length + Math.ceil((this.trips?.size ?? 0) / TRIPS_PER_LOCK);
  }

  place(index: number): Place {
    return this.get(index, Field.place);
  }

  mode(index: number): Mode {
    return this.get(index, Field.mode) as Mode;
  }

  party(index: number): Party {
    const denied = this.get(index, Field.aborted) !== NOT_YET;
    return { txn: this.log.ref, mode: modeName(this.mode(index)), keys: this.log.keysByLock()[index], denied };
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
  /** The Gets that were not granted at once. */
  readonly conflicts: LockLog[] = [];
  readonly deadlocks: TxnReport['deadlocks'][number][] = [];
  end = NOT_YET;
  private keys: string[][] | undefined;

  constructor(
    readonly transaction: Transaction,
    where: Omit<TxnRef, 'id'>,
    private readonly merger: LockMerger,
    private readonly mostLocks: number,
  ) {
    this.ref = { id: printable(transaction.id), ...where };
    this.attempts.push(new Attempt(this, mostLocks));
  }

  /** The latest one. */
  get attempt(): Attempt {
    return this.attempts[this.attempts.length - 1];
  }

  /** A measure of the memory that the log takes. */
  get size(): number {
    const conflicts = sum(this.conflicts.map(({ blockers }) => 1 + Math.floor(blockers.length / BLOCKERS_PER_LOCK)));
    return sum(this.attempts.map(({ extraSize }) => this.mostLocks + OVERHEAD_LOCKS + extraSize)) + conflicts;
  }

  enter(state: SlotState, cycle: number): void {
    if (state === 'loaded' && this.attempt.outcome) this.attempts.push(new Attempt(this, this.mostLocks));
    this.states.push({ state, from: cycle, attempt: this.attempt });
  }

  attemptAt(cycle: number): Attempt {
    return this.states.findLast(({ from }) => from <= cycle)?.attempt ?? this.attempts[0];
  }

  /** The keys of each lock: several where the host merged them. */
  keysByLock(): readonly (readonly string[])[] {
    this.keys ??= keysByLock(this.merger.layoutOf(this.transaction)).map((keys) =>
      keys.map(({ key }) => printable(String(key))),
    );
    return this.keys;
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
