import type { Place } from '../protocol/address.js';
import type { Request } from '../protocol/messages.js';
import { join, Mode } from '../protocol/modes.js';

/** A granted Get, linked to the earlier owner of its entry and to the next lock of its client. */
interface Hold {
  get: Request;
  earlierOwner: Hold | undefined;
  nextOfClient: Hold | undefined;
}

const NOBODY: readonly Request[] = [];

class Entry {
  /** The join of its owners' modes. It falls when an owner leaves. */
  mode: Mode = Mode.NL;
  /** In the order in which they will be granted. */
  waiters = NOBODY;
  lastOwner: Hold | undefined = undefined;

  constructor(
    readonly place: Place,
    public nextInBucket: Entry | undefined,
  ) {}

  /** In the order of their grants. */
  get owners(): Request[] {
    const owners: Request[] = [];
    for (let hold = this.lastOwner; hold; hold = hold.earlierOwner) owners.push(hold.get);
    return owners.reverse();
  }
}

export type ServerEntry = Readonly<Pick<Entry, 'place' | 'mode' | 'owners' | 'waiters'>>;

const IDLE = new Entry(0, undefined);
const FIRST_BUCKET_BITS = 6;
const noBuckets = (bits: number): (Entry | undefined)[] => Array.from({ length: 2 ** bits }, () => undefined);

/**
 * The memory of one server of the baseline: the entries that are in use, and which locks each client holds there. An
 * entry comes and goes with nearly every lock, which a Map is several times slower at than these chained buckets.
 */
export class ServerTable {
  private bucketBits = FIRST_BUCKET_BITS;
  private buckets = noBuckets(FIRST_BUCKET_BITS);
  private count = 0;
  private readonly held = new Map<number, { first: Hold; last: Hold; wounded: boolean }>();
  private readonly awaited = new Map<number, Request>();

  at(place: Place): ServerEntry {
    return this.find(place);
  }

  isIdle(place: Place): boolean {
    return this.find(place) === IDLE;
  }

  liveEntries(): ServerEntry[] {
    const entries: Entry[] = [];
    for (const first of this.buckets) for (let entry = first; entry; entry = entry.nextInBucket) entries.push(entry);
    return entries;
  }

  /** The earliest of the locks that this client holds here. */
  heldBy(client: number): Request | undefined {
    return this.held.get(client)?.first.get;
  }

  /** The Get of this client that waits here. */
  awaitedBy(client: number): Request | undefined {
    return this.awaited.get(client);
  }

  /** The join of the modes that the other clients hold at the entry of this Get. */
  modeOfOthers({ agent, place }: Request): Mode {
    const others = this.find(place).owners.filter((owner) => owner.agent !== agent);
    return others.reduce<Mode>((joined, { mode }) => join(joined, mode), Mode.NL);
  }

  /** A client stays marked as wounded until its last lock at this server is released. */
  isWounded(client: number): boolean {
    return this.held.get(client)?.wounded === true;
  }

  markWounded(client: number): void {
    const held = this.held.get(client);
    if (held) held.wounded = true;
  }

  /** An upgrade takes the place of the client's earlier Get. */
  addOwner(get: Request): void {
    const entry = this.keep(get.place);
    entry.mode = join(entry.mode, get.mode);
    if (get.upgrade === true) {
      for (let hold = entry.lastOwner; hold; hold = hold.earlierOwner) {
        if (hold.get.agent === get.agent) hold.get = { ...hold.get, mode: get.mode };
      }
      return;
    }
    const hold: Hold = { get, earlierOwner: entry.lastOwner, nextOfClient: undefined };
    entry.lastOwner = hold;
    const held = this.held.get(get.agent);
    if (held) held.last = held.last.nextOfClient = hold;
    else this.held.set(get.agent, { first: hold, last: hold, wounded: false });
  }

  /** Releases the lock that `heldBy` gives. */
  releaseFirstOf(client: number): void {
    const held = this.held.get(client);
    if (!held) throw new RangeError(`Client ${client} holds no lock at this server.`);
    const leaving = held.first;
    if (leaving.nextOfClient) held.first = leaving.nextOfClient;
    else this.held.delete(client);
    const entry = this.find(leaving.get.place);
    if (entry.lastOwner === leaving) entry.lastOwner = leaving.earlierOwner;
    entry.mode = Mode.NL;
    for (let hold = entry.lastOwner; hold; hold = hold.earlierOwner) {
      if (hold.earlierOwner === leaving) hold.earlierOwner = leaving.earlierOwner;
      entry.mode = join(entry.mode, hold.get.mode);
    }
    this.dropIfIdle(entry);
  }

  /** Behind all others, unless `position` says how many are to be ahead of it. */
  addWaiter(get: Request, position?: number): void {
    const entry = this.keep(get.place);
    entry.waiters = entry.waiters.toSpliced(position ?? entry.waiters.length, 0, get);
    this.awaited.set(get.agent, get);
  }

  removeWaiter(get: Request): void {
    const entry = this.keep(get.place);
    entry.waiters = entry.waiters.filter((waiter) => waiter !== get);
    this.awaited.delete(get.agent);
    this.dropIfIdle(entry);
  }

  private bucketOf(place: Place): number {
    return Math.imul(place, 0x9e3779b1) >>> (32 - this.bucketBits);
  }

  private find(place: Place): Entry {
    let entry = this.buckets[this.bucketOf(place)];
    while (entry && entry.place !== place) entry = entry.nextInBucket;
    return entry ?? IDLE;
  }

  private keep(place: Place): Entry {
    const found = this.find(place);
    if (found !== IDLE) return found;
    if (++this.count > this.buckets.length) this.grow();
    return this.link(new Entry(place, undefined));
  }

  private link(entry: Entry): Entry {
    const bucket = this.bucketOf(entry.place);
    entry.nextInBucket = this.buckets[bucket];
    this.buckets[bucket] = entry;
    return entry;
  }

  private grow(): void {
    const entries = this.liveEntries() as Entry[];
    this.buckets = noBuckets(++this.bucketBits);
    for (const entry of entries) this.link(entry);
  }

  private dropIfIdle(entry: Entry): void {
    if (entry.lastOwner || entry.waiters.length > 0) return;
    const bucket = this.bucketOf(entry.place);
    if (this.buckets[bucket] === entry) this.buckets[bucket] = entry.nextInBucket;
    for (let other = this.buckets[bucket]; other; other = other.nextInBucket) {
      if (other.nextInBucket === entry) other.nextInBucket = entry.nextInBucket;
    }
    this.count--;
  }
}
