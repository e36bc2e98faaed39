import type { LockLayout, LockMerger } from '../../actors/host/lock-merger.js';
import { printable } from '../../files/printable.js';
import type { Place } from '../../protocol/address.js';
import type { Outcome, SlotState } from '../../protocol/life-cycle.js';
import {
  COMMIT_KINDS,
  type LockRef,
  type Message,
  REQUEST_KINDS,
  RESPONSE_KINDS,
  VOTE_KINDS,
} from '../../protocol/messages.js';
import { join, Mode } from '../../protocol/modes.js';
import type { InSlot, ObservedEvent } from '../../protocol/observed.js';
import { canonicalKey, type Key } from '../../protocol/transaction.js';
import type { DenialKind } from '../diagnosis/causes.js';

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
  /** A server ends a wait that has lasted too long. That counts as no denial. */
  timedOut: 14,
  wounded: 15,
  woundedReceived: 16,
} as const;

export type Field = (typeof Field)[keyof typeof Field];

const FIELDS = Object.keys(Field).length;
/** One Release frees a lock, however often it was upgraded. */
const isOfRelease = (field: Field): boolean => field >= Field.releaseSent && field <= Field.releasedReceived;
const KINDS = [...REQUEST_KINDS, ...RESPONSE_KINDS, ...COMMIT_KINDS, ...VOTE_KINDS];
/** No two messages of an attempt have the same kind and row. */
const tripKey = (kind: Message['kind'], index: number): number => index * KINDS.length + KINDS.indexOf(kind);

/** The packet that took a message to another node. */
export interface Trip {
  readonly leftAt: number;
  readonly arrivedAt: number;
  readonly messages: number;
  readonly bytes: number;
}

/**
 * One try of a transaction, from its first Get to its last Released. Each Get has a row of notes. The row of a lock's
 * first Get is the lock's index, and those of the upgrades lie behind all locks.
 */
export class Attempt {
  /** How many Gets were sent, without the upgrades. */
  gets = 0;
  private readonly upgrades: { readonly index: number; readonly mode: Mode }[] = [];
  outcome: Outcome | undefined = undefined;
  /** When its timer ran out, or its slot learnt of a denial. */
  abortedAt = NOT_YET;
  /** Set if a wound made the attempt abort. `by` is the transaction that caused the wound, if that is known. */
  wound: { readonly by: TxnRef | null } | undefined = undefined;
  readonly outOfOrder: number[] = [];
  readonly accesses: ObservedEvent<'access'>[] = [];
  readonly logWrites: ObservedEvent<'log'>[] = [];
  readonly twoPhase: ObservedEvent<'twoPhase'>[] = [];
  /** The packets that took its messages, by `tripKey`. */
  trips: Map<number, Trip> | undefined = undefined;
  /** One typed array, since a run has hundreds of thousands of locks. The diagnosis never needs it. */
  private notes: Float64Array | undefined = undefined;

  constructor(readonly log: TransactionLog) {}

  rowOf({ index, mode, upgrade }: Pick<LockRef, 'index' | 'mode' | 'upgrade'>): number {
    if (!upgrade) return index;
    const known = this.upgrades.findIndex((other) => other.index === index && other.mode === mode);
    return this.log.mostLocks + (known < 0 ? this.upgrades.push({ index, mode }) - 1 : known);
  }

  lockOf(row: number): number {
    return this.upgrades[row - this.log.mostLocks]?.index ?? row;
  }

  upgradeRows(): number[] {
    return this.upgrades.map((_, n) => this.log.mostLocks + n);
  }

  /** The row of the latest Get for this lock that was granted by `cycle`, or else of its first. */
  heldRow(index: number, cycle: number): number {
    return (
      this.upgradeRows().findLast((row) => this.lockOf(row) === index && this.get(row, Field.granted) <= cycle) ?? index
    );
  }

  get(row: number, field: Field): number {
    return this.notes?.[(isOfRelease(field) ? this.lockOf(row) : row) * FIELDS + field] ?? NOT_YET;
  }

  set(row: number, field: Field, value: number): void {
    if (!this.notes || row * FIELDS >= this.notes.length) {
      const rows = this.log.mostLocks + 2 * this.upgrades.length;
      const larger = new Float64Array(rows * FIELDS).fill(NOT_YET);
      larger.set(this.notes ?? []);
      this.notes = larger;
    }
    this.notes[row * FIELDS + field] = value;
  }

  noteTrip(message: Message, trip: Trip): void {
    this.trips ??= new Map();
    this.trips.set(tripKey(message.kind, this.rowOf(message)), trip);
  }

  tripOf(kind: Message['kind'], index: number): Trip | null {
    return this.trips?.get(tripKey(kind, index)) ?? null;
  }

  place(index: number): Place {
    return this.get(index, Field.place);
  }

  mode(index: number): Mode {
    return this.get(index, Field.mode) as Mode;
  }

  /** When the lock began to count as an owner: at its grant, or at its denial. */
  ownedFrom(index: number): number {
    return Math.min(this.get(index, Field.granted), this.get(index, Field.aborted));
  }

  /** When the lock left the wait queue. */
  waitedUntil(index: number): number {
    return Math.min(this.get(index, Field.granted), this.get(index, Field.released), this.get(index, Field.timedOut));
  }
}

/** The distinct keys of one transaction that fall on one entry: nearly always one. */
export type Keys = LockLayout['keys'];

/** A transaction is known by its slot and the cycle at which it began; ids in a trace may repeat. */
export interface TxnRef extends InSlot {
  readonly id: string;
  readonly begin: number;
}

/** A Get at a contended entry, as a `ConflictObserver` found it. */
export interface ContendedGet {
  readonly attempt: Attempt;
  /** The row of this Get in the attempt's notes. */
  readonly row: number;
  readonly since: number;
  readonly denial: DenialKind | undefined;
  /** Those that it found in its way, or that passed it while it waited. */
  blockers: ContendedGet[] | undefined;
}

/** What has happened to one transaction. */
export class TransactionLog {
  /** The latest attempt. */
  attempt = new Attempt(this);
  readonly attempts = [this.attempt];
  readonly states: { readonly state: SlotState; readonly from: number; readonly attempt: Attempt }[] = [];
  /** The Gets that were not granted at once. */
  readonly conflicts: ContendedGet[] = [];
  /** For each timeout that ended a deadlock, the transactions that waited in a ring, from this one on. */
  readonly deadlocks: { readonly cycle: number; readonly ring: readonly TxnRef[] }[] = [];
  end = NOT_YET;
  private knownRef: TxnRef | undefined = undefined;
  private byLock: Keys[number][][] | undefined = undefined;

  constructor(
    readonly begin: ObservedEvent<'begin'>,
    /** Smaller is older. */
    readonly age: number,
    private readonly maxLocksPerTxn: number,
    private readonly merger: LockMerger,
  ) {}

  /** It is a getter because a transaction from another thread unpacks its locks only when they are read. */
  get mostLocks(): number {
    return Math.min(this.begin.transaction.locks.length, this.maxLocksPerTxn);
  }

  get ref(): TxnRef {
    const { transaction, agent, slot, cycle } = this.begin;
    this.knownRef ??= { id: printable(transaction.id), agent, slot, begin: cycle };
    return this.knownRef;
  }

  layout(): LockLayout {
    return this.merger.layoutOf(this.begin.transaction);
  }

  /** By the index of the lock. It is worked out when first needed, which for most transactions is never. */
  keysByLock(): readonly Keys[] {
    if (this.byLock) return this.byLock;
    const { locks, keys } = this.layout();
    this.byLock = new Array(locks.length);
    for (const key of keys) {
      if (this.byLock[key.lock]) this.byLock[key.lock].push(key);
      else this.byLock[key.lock] = [key];
    }
    return this.byLock;
  }

  /** The keys of a lock, as far as the transaction has asked for them while it holds the lock in this mode. */
  keysUnder(index: number, mode: Mode): Keys {
    const all = this.keysByLock()[index];
    if (all.reduce<Mode>((joined, key) => join(joined, key.mode), Mode.NL) === mode) return all;
    const { steps } = this.layout();
    const asked = new Map<Key, Mode>();
    for (const [n, request] of this.begin.transaction.locks.entries()) {
      if (steps[n]?.index !== index || join(steps[n].mode, mode) !== mode) continue;
      const key = canonicalKey(request.key);
      asked.set(key, join(asked.get(key) ?? Mode.NL, Mode[request.mode]));
    }
    // A user's sender may ask for a mode that no step has.
    return asked.size === 0 ? all : [...asked].map(([key, mode]) => ({ key, mode, lock: index }));
  }

  attemptAt(cycle: number): Attempt {
    return this.states.findLast(({ from }) => from <= cycle)?.attempt ?? this.attempts[0];
  }
}
