import { lockAgentAt } from '../../protocol/actor-names.js';
import { type AddressMap, type Place, wholeEntryOf } from '../../protocol/address.js';
import { remembered } from '../../protocol/collections.js';
import type { Message, ResponseKind } from '../../protocol/messages.js';
import type { ModeName } from '../../protocol/modes.js';
import type { ObservedEvent } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import { canonicalKey, type Key, type Transaction } from '../../protocol/transaction.js';
import type { Access } from './conflict-graph.js';
import { accessUnder, covers } from './mode-rights.js';
import { messageLine } from './violation.js';

/** What has happened to one Get, and to its upgrades. */
export class Claim {
  /** What it has been granted and has not yet lost. */
  held: ModeName | undefined = undefined;
  woundsUnderWay = 0;
  readonly messages: { readonly cycle: number; readonly kind: Message['kind']; readonly mode?: ModeName }[] = [];
  answer: ResponseKind | undefined = undefined;
  grantReceived = false;
  releaseSent = false;
  releasedReceived = false;
  reads = 0;
  writes = 0;
  /** When the latest access under it is done. */
  doneAt = 0;

  constructor(
    readonly attempt: Attempt,
    readonly place: Place,
    /** Of the latest Get, as `answer` and `grantReceived` are. */
    public mode: ModeName,
  ) {}
}

/** Follows the votes of one attempt. A method that returns a text has found that to be wrong. */
export interface CommitCheck {
  step(event: ObservedEvent<'twoPhase'>, attempt: Attempt): string | undefined;
  log?(event: ObservedEvent<'log'>): void;
  /** The attempt begins to commit. */
  commit?(attempt: Attempt, addresses: AddressMap, cycle: number): string | undefined;
}

/** One try of one transaction, as far as the history has shown it. */
export class Attempt {
  readonly name: string;
  /** By the index that messages carry. */
  readonly claims: Claim[] = [];
  readonly byPlace = new Map<Place, Claim>();
  committing = false;
  releasing = false;
  /** It has taken a wound before it had all its locks. */
  mustAbort = false;
  /** The latest Get, and when its grant was taken. */
  latest: Claim | undefined;
  grantedAt = 0;
  /** On its own node. */
  accessesDoneAt = 0;
  /** Reads on other nodes come with the grants, and count only if it commits. */
  readonly earlyReads: Omit<Access, 'txn'>[] = [];

  constructor(
    readonly transaction: Transaction,
    public loaded: boolean,
    readonly commitCheck: CommitCheck | undefined,
  ) {
    this.name = `txn ${transaction.id}`;
  }

  claim(index: number, place: Place, mode: ModeName): Claim {
    const claim = new Claim(this, place, mode);
    this.claims[index] = claim;
    this.byPlace.set(place, claim);
    return claim;
  }

  /** A key of the transaction that no granted lock covers. */
  uncovered(addresses: AddressMap): Transaction['locks'][number] | undefined {
    return this.transaction.locks.find(({ key, mode }) => {
      const claim = this.byPlace.get(addresses.placeOf(canonicalKey(key)));
      return !claim?.grantReceived || !covers(claim.mode, mode);
    });
  }

  writingNodes(addresses: AddressMap): Set<number> {
    const written = this.transaction.locks.filter(({ mode }) => accessUnder(mode) === 'write');
    return new Set(written.map(({ key }) => addresses.nodeOf(canonicalKey(key))));
  }

  /** A lock under which the commit did not make exactly one access for each distinct key that has data. */
  wronglyAccessed(addresses: AddressMap): Claim | undefined {
    const accesses = new Map<Key, 'read' | 'write'>();
    for (const lock of this.transaction.locks) {
      const key = canonicalKey(lock.key);
      const access = accessUnder(lock.mode);
      if (access && accesses.get(key) !== 'write') accesses.set(key, access);
    }
    const due = new Map<Place, { read: number; write: number }>();
    for (const [key, access] of accesses)
      remembered(due, addresses.placeOf(key), () => ({ read: 0, write: 0 }))[access]++;
    return [...this.byPlace.values()].find(
      ({ place, reads, writes }) => reads !== (due.get(place)?.read ?? 0) || writes !== (due.get(place)?.write ?? 0),
    );
  }
}

export function placeName(settings: Settings, place: Place): string {
  return `${lockAgentAt(settings, place)}[${wholeEntryOf(place)}]`;
}

const MOST_STEPS = 24;

/** The latest messages of these claims, in order. */
export function stepsOf(settings: Settings, claims: readonly Claim[]): string[] {
  return claims
    .flatMap(({ attempt, place, mode, messages }) =>
      messages.map(({ cycle, kind, mode: named = mode }) => ({
        cycle,
        line: messageLine(attempt.name, kind, named, placeName(settings, place)),
      })),
    )
    .sort((a, b) => a.cycle - b.cycle)
    .slice(-MOST_STEPS)
    .map(({ cycle, line }) => `cycle ${cycle}: ${line}`);
}
