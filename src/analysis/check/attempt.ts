import { lockAgentAt } from '../../protocol/actor-names.js';
import { type AddressMap, type Place, wholeEntryOf } from '../../protocol/address.js';
import { groupBy } from '../../protocol/collections.js';
import type { LockRef, Message, ResponseKind } from '../../protocol/messages.js';
import type { ModeName } from '../../protocol/modes.js';
import type { ObservedEvent } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import { times } from '../../protocol/times.js';
import { canonicalKey, type Key, type Transaction } from '../../protocol/transaction.js';
import type { Access, Node } from './conflict-graph.js';
import { accessUnder, covers } from './mode-rights.js';
import { messageLine } from './violation.js';

/** What has happened to one Get, and to its upgrades. */
export class Claim {
  /** What it has been granted and has not yet lost. */
  held: ModeName | undefined = undefined;
  woundsUnderWay = 0;
  everGranted = false;
  answer: ResponseKind | undefined = undefined;
  grantReceived = false;
  releaseSent = false;
  releasedReceived = false;
  reads = 0;
  writes = 0;
  /** The accesses that its keys call for, once the attempt has committed. */
  readsDue = 0;
  writesDue = 0;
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

type Noted = [cycle: number, claim: Claim, kind: Message['kind'], mode: ModeName];

/** One try of one transaction, as far as the history has shown it. */
export class Attempt {
  readonly name: string;
  /** By the index that messages carry. */
  readonly claims: Claim[] = [];
  readonly byPlace = new Map<Place, Claim>();
  /** In the conflict graph, once it has accessed data. */
  node: Node | undefined = undefined;
  committing = false;
  releasing = false;
  /** It has taken a wound before it had all its locks. */
  mustAbort = false;
  /** The latest Get, and when its grant was taken. */
  latest: Claim | undefined = undefined;
  grantedAt = 0;
  /** On its own node. */
  accessesDoneAt = 0;
  /** Reads on other nodes come with the grants, and count only if it commits. */
  readonly earlyReads: Omit<Access, 'txn'>[] = [];
  /** Four items for each message, in the order of `note`'s parameters. An object for each would double the garbage. */
  private readonly log: (number | string | Claim)[] = [];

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

  /** The claim that a message names, if its index and its place agree. */
  claimAt({ index, place }: LockRef): Claim | undefined {
    const claim = this.claims[index];
    return claim?.place === place ? claim : undefined;
  }

  note(cycle: number, claim: Claim, kind: Message['kind'], mode: ModeName): void {
    this.log.push(cycle, claim, kind, mode);
  }

  messages(): Noted[] {
    return times(this.log.length / 4, (n) => this.log.slice(4 * n, 4 * n + 4) as Noted);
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
      const access = accessUnder(lock.mode);
      const key = canonicalKey(lock.key);
      const before = accesses.get(key);
      if (!access || before === access || before === 'write') continue;
      const claim = this.byPlace.get(addresses.placeOf(key));
      if (!claim) continue;
      accesses.set(key, access);
      if (access === 'write') claim.writesDue++;
      else claim.readsDue++;
      if (before === 'read') claim.readsDue--;
    }
    return this.claims.find((it) => it && (it.reads !== it.readsDue || it.writes !== it.writesDue));
  }
}

export function placeName(settings: Settings, place: Place): string {
  return `${lockAgentAt(settings, place)}[${wholeEntryOf(place)}]`;
}

const MOST_STEPS = 24;

/** The latest messages of these claims, in order. */
export function stepsOf(settings: Settings, claims: readonly Claim[]): string[] {
  const attempts = new Set(claims.flatMap((claim) => claim.attempt));
  const messages = groupBy(
    [...attempts].flatMap((attempt) => attempt.messages()),
    ([, claim]) => claim,
  );
  return claims
    .flatMap((claim) => messages.get(claim) ?? [])
    .sort(([a], [b]) => a - b)
    .slice(-MOST_STEPS)
    .map(
      ([cycle, { attempt, place }, kind, mode]) =>
        `cycle ${cycle}: ${messageLine(attempt.name, kind, mode, placeName(settings, place))}`,
    );
}
