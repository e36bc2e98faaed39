import { lockAgentAt } from '../../protocol/actor-names.js';
import { type AddressMap, type Place, wholeEntryOf } from '../../protocol/address.js';
import type { LockRef, ResponseKind } from '../../protocol/messages.js';
import type { ModeName } from '../../protocol/modes.js';
import type { ObservedEvent } from '../../protocol/observed.js';
import { PlaceMap } from '../../protocol/place-map.js';
import type { Settings } from '../../protocol/settings.js';
import { canonicalKey, type Key, type LockRequest, type Transaction } from '../../protocol/transaction.js';
import { type Access, Node } from './conflict-graph.js';
import { LockMessages } from './lock-messages.js';
import { accessUnder, covers, type DataAccess } from './mode-rights.js';
import { messageLine } from './violation.js';

/** What has happened to one Get, and to its upgrades. */
export class Claim extends LockMessages {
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
  /** The keys for which an access is due. Nearly every lock has one at most, which needs no map. */
  private firstKey: Key | undefined = undefined;
  private keys: Map<Key, DataAccess> | undefined = undefined;

  constructor(
    readonly attempt: Attempt,
    readonly place: Place,
    /** Like `answer` and `grantReceived`, this describes the latest Get, which may be an upgrade. */
    public mode: ModeName,
  ) {
    super(mode);
  }

  /** Each distinct key calls for one access, which is a write if any of its requests is. */
  expect(key: Key, access: DataAccess): void {
    if (this.firstKey === undefined) this.firstKey = key;
    else {
      this.keys ??= new Map([[this.firstKey, this.writesDue > 0 ? 'write' : 'read']]);
      const before = this.keys.get(key);
      if (before === access || before === 'write') return;
      if (before === 'read') this.readsDue--;
      this.keys.set(key, access);
    }
    if (access === 'write') this.writesDue++;
    else this.readsDue++;
  }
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
  readonly byPlace: PlaceMap<Claim>;
  /** The attempt's node in the conflict graph, which is added with its first access to data. */
  readonly node: Node;
  committing = false;
  releasing = false;
  /** It has taken a wound before it had all its locks. */
  mustAbort = false;
  /** The latest Get, and when its grant was taken. */
  latest: Claim | undefined = undefined;
  grantedAt = 0;
  /** The cycle at which the attempt's last data access on its own node is done. */
  accessesDoneAt = 0;
  /** Reads on other nodes come with the grants, and count only if it commits. */
  readonly earlyReads: Access[] = [];

  constructor(
    readonly transaction: Transaction,
    public loaded: boolean,
    readonly commitCheck: CommitCheck | undefined,
  ) {
    this.name = `txn ${transaction.id}`;
    this.node = new Node(this.name);
    this.byPlace = new PlaceMap(transaction.locks.length);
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

  /** A key of the transaction that no granted lock covers. With `commits`, each lock also learns its accesses. */
  uncovered(addresses: AddressMap, commits = false): LockRequest | undefined {
    let first: LockRequest | undefined;
    for (const lock of this.transaction.locks) {
      const key = canonicalKey(lock.key);
      const claim = this.byPlace.get(addresses.placeOf(key));
      if (!claim?.grantReceived || !covers(claim.mode, lock.mode)) first ??= lock;
      const access = commits && accessUnder(lock.mode);
      if (access) claim?.expect(key, access);
    }
    return first;
  }

  writingNodes(addresses: AddressMap): Set<number> {
    const written = this.transaction.locks.filter(({ mode }) => accessUnder(mode) === 'write');
    return new Set(written.map(({ key }) => addresses.nodeOf(canonicalKey(key))));
  }

  /** A lock under which the commit did not make exactly one access for each distinct key that has data. */
  wronglyAccessed(): Claim | undefined {
    return this.claims.find((it) => it && (it.reads !== it.readsDue || it.writes !== it.writesDue));
  }
}

export function placeName(settings: Settings, place: Place): string {
  return `${lockAgentAt(settings, place)}[${wholeEntryOf(place)}]`;
}

const MOST_STEPS = 24;

/** The latest messages of these claims, in order. */
export function stepsOf(settings: Settings, claims: readonly Claim[]): string[] {
  return claims
    .flatMap((claim) => claim.messages().map((noted) => ({ claim, noted })))
    .sort((a, b) => a.noted[0] - b.noted[0])
    .slice(-MOST_STEPS)
    .map(
      ({ claim: { attempt, place }, noted: [cycle, kind, mode] }) =>
        `cycle ${cycle}: ${messageLine(attempt.name, kind, mode, placeName(settings, place))}`,
    );
}
