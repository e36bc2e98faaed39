import { HEADER_WORDS, Header, ONE_READ, ONE_WRITE, WORDS_PER_LOCK } from '../../memory/task.js';
import { AddressMap, onNode, type Place, upperWordOf } from '../../protocol/address.js';
import { scramble } from '../../protocol/hash.js';
import { compatible, join, Mode, type ModeName, readsData, writesData } from '../../protocol/modes.js';
import type { Settings } from '../../protocol/settings.js';
import { canonicalKey, type Key, type Transaction } from '../../protocol/transaction.js';

const NONE = -1;

/** A transaction as the hardware will see it. */
export interface LockLayout {
  /** The slot's list: one lock for each place. A message's `index` points into it. */
  readonly locks: readonly { readonly place: Place; readonly mode: Mode }[];
  /** Each distinct key, with the join of the modes asked for it, and the index of the lock that covers it. */
  readonly keys: readonly { readonly key: Key; readonly mode: Mode; readonly lock: number }[];
}

/** Nearly all locks are S or X, and a comparison is quicker than a look-up by name. */
function modeNamed(name: ModeName): Mode {
  return name === 'S' ? Mode.S : name === 'X' ? Mode.X : Mode[name];
}

/**
 * A transaction that asked twice for one entry would wait for itself. So the host merges such requests into one lock of
 * the joined mode, in the position of the first, and keeps the data access of each distinct key. The software lock
 * server does not know that two keys share an entry: there the first such pair that conflicts stays two requests. The
 * transaction can then never commit, so later pairs make no difference and are merged.
 *
 * The fields describe the transaction last merged; they are reused, since this runs for every lock of a workload.
 */
export class LockMerger {
  lockCount = 0;
  keyCount = 0;
  private readonly addresses: AddressMap;
  private readonly mostKeys: number;
  private readonly partsConflicts: boolean;
  private mayKeepApart = false;
  /** An open-addressed table from a place to the index of its lock. */
  private readonly buckets: Int32Array;
  private readonly lockBucket: Int32Array;
  private readonly lockPlace: Int32Array;
  private readonly lockUpperWord: Int32Array;
  private readonly lockMode: Uint8Array;
  /** The keys of one place are a linked list. */
  private readonly lockLastKey: Int32Array;
  private readonly keyBefore: Int32Array;
  private readonly keyLock: Int32Array;
  private readonly keyMode: Uint8Array;
  private readonly keys: Key[] = [];

  constructor(settings: Settings) {
    const most = settings.maxLocksPerTxn;
    this.addresses = new AddressMap(settings);
    this.mostKeys = most;
    this.partsConflicts = settings.platform === 'cpu';
    this.buckets = new Int32Array(2 ** Math.ceil(Math.log2(4 * most))).fill(NONE);
    this.lockBucket = new Int32Array(most);
    this.lockPlace = new Int32Array(most);
    this.lockUpperWord = new Int32Array(most);
    this.lockMode = new Uint8Array(most);
    this.lockLastKey = new Int32Array(most);
    this.keyBefore = new Int32Array(most);
    this.keyLock = new Int32Array(most);
    this.keyMode = new Uint8Array(most);
  }

  /** Returns false where the transaction has more distinct keys than a slot holds. */
  merge({ locks }: Transaction): boolean {
    for (let lock = 0; lock < this.lockCount; lock++) this.buckets[this.lockBucket[lock]] = NONE;
    this.lockCount = this.keyCount = 0;
    this.mayKeepApart = this.partsConflicts;
    for (const { key, mode } of locks) if (!this.add(canonicalKey(key), modeNamed(mode))) return false;
    return true;
  }

  /** Writes the merged transaction in its HBM form, and returns the position behind it. */
  writeTask(words: Int32Array, start: number): number {
    const first = start + HEADER_WORDS;
    words[start + Header.locks] = this.lockCount;
    for (let lock = 0; lock < this.lockCount; lock++) {
      words[first + lock * WORDS_PER_LOCK] = this.lockPlace[lock];
      words[first + lock * WORDS_PER_LOCK + 1] = this.lockMode[lock];
      words[first + lock * WORDS_PER_LOCK + 2] = this.lockUpperWord[lock];
    }
    for (let key = 0; key < this.keyCount; key++) {
      const mode = this.keyMode[key] as Mode;
      const access = writesData(mode) ? ONE_WRITE : readsData(mode) ? ONE_READ : 0;
      words[first + this.keyLock[key] * WORDS_PER_LOCK + 1] += access;
    }
    return first + this.lockCount * WORDS_PER_LOCK;
  }

  layoutOf(transaction: Transaction): LockLayout {
    this.merge(transaction);
    const locks: LockLayout['locks'][number][] = [];
    const keys: LockLayout['keys'][number][] = [];
    for (let n = 0; n < this.lockCount; n++) locks.push({ place: this.placeOf(n), mode: this.lockMode[n] as Mode });
    for (let n = 0; n < this.keyCount; n++) {
      keys.push({ key: this.keys[n], mode: this.keyMode[n] as Mode, lock: this.keyLock[n] });
    }
    return { locks, keys };
  }

  private add(key: Key, mode: Mode): boolean {
    const place = this.addresses.placeOf(key);
    const bucket = this.bucketOf(place);
    let lock = this.buckets[bucket];
    let known = lock === NONE ? NONE : this.lockLastKey[lock];
    while (known !== NONE && this.keys[known] !== key) known = this.keyBefore[known];
    if (known === NONE) {
      if (this.keyCount === this.mostKeys) return false;
      const apart = lock === NONE || this.keepsApart(mode, lock);
      known = this.addKey(key, apart ? this.addLock(place, bucket) : lock);
    }
    lock = this.keyLock[known];
    this.keyMode[known] = join(this.keyMode[known] as Mode, mode);
    this.lockMode[lock] = join(this.lockMode[lock] as Mode, mode);
    return true;
  }

  private keepsApart(mode: Mode, lock: number): boolean {
    if (!this.mayKeepApart || compatible(mode, this.lockMode[lock] as Mode)) return false;
    this.mayKeepApart = false;
    return true;
  }

  private placeOf(lock: number): Place {
    return onNode(this.lockUpperWord[lock], this.lockPlace[lock]);
  }

  private bucketOf(place: Place): number {
    const { buckets } = this;
    const mask = buckets.length - 1;
    let bucket = scramble(place) & mask;
    while (buckets[bucket] !== NONE && this.placeOf(buckets[bucket]) !== place) bucket = (bucket + 1) & mask;
    return bucket;
  }

  private addLock(place: Place, bucket: number): number {
    const lock = this.lockCount++;
    const earlier = this.buckets[bucket];
    this.buckets[bucket] = lock;
    this.lockBucket[lock] = bucket;
    this.lockPlace[lock] = place;
    this.lockUpperWord[lock] = upperWordOf(place);
    this.lockMode[lock] = Mode.NL;
    this.lockLastKey[lock] = earlier === NONE ? NONE : this.lockLastKey[earlier];
    return lock;
  }

  private addKey(key: Key, lock: number): number {
    const index = this.keyCount++;
    this.keys[index] = key;
    this.keyLock[index] = lock;
    this.keyMode[index] = Mode.NL;
    this.keyBefore[index] = this.lockLastKey[lock];
    this.lockLastKey[lock] = index;
    return index;
  }
}
