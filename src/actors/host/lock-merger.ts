import {
  HEADER_WORDS,
  Header,
  modeIn,
  ONE_READ,
  ONE_WRITE,
  type Step,
  stepWord,
  WORDS_PER_LOCK,
} from '../../memory/task.js';
import { asksInOrder, asksStepwise, isInteractive } from '../../protocol/acquire.js';
import { type AddressMap, onNode, type Place, upperWordOf } from '../../protocol/address.js';
import { scramble } from '../../protocol/hash.js';
import { compatible, join, Mode, type ModeName, readsData, writesData } from '../../protocol/modes.js';
import { platformOf } from '../../protocol/platform.js';
import { policyOf } from '../../protocol/policy.js';
import type { Settings } from '../../protocol/settings.js';
import { times } from '../../protocol/times.js';
import { canonicalKey, type Key, type Transaction } from '../../protocol/transaction.js';

const NONE = -1;

/** A transaction as the hardware will see it. */
export interface LockLayout {
  /** The slot's list: one lock for each place. A message's `index` points into it. */
  readonly locks: readonly { readonly place: Place; readonly mode: Mode }[];
  /** Each distinct key, with the join of the modes asked for it, and the index of the lock that covers it. */
  readonly keys: readonly { readonly key: Key; readonly mode: Mode; readonly lock: number }[];
  /** The steps of a transaction that asks for one lock at a time. Under `interactive`, each request is one step. */
  readonly steps: readonly Step[];
}

/** A comparison is quicker than a look-up by name. */
function modeNamed(name: ModeName): Mode {
  return name === 'S' ? Mode.S : name === 'X' ? Mode.X : name === 'IX' ? Mode.IX : name === 'IS' ? Mode.IS : Mode[name];
}

const accessOf = (mode: Mode): number => (writesData(mode) ? ONE_WRITE : readsData(mode) ? ONE_READ : 0);

/** The words of a distinct key. The keys of one place are a linked list. */
const KeyWord = { lock: 0, mode: 1, before: 2, bucket: 3 } as const;
const WORDS_PER_KEY = 4;

/**
 * A transaction that asked twice for one entry would wait for itself. So the host merges such requests into one lock of
 * the joined mode, in the position of the first, and keeps the data access of each distinct key. The software lock
 * server does not know that two keys share an entry: there the first such pair that conflicts stays two requests. The
 * transaction can then never commit, so later pairs make no difference and are merged. A transaction that asks stepwise
 * has the same list of locks, and beside it the steps by which it comes to hold them.
 *
 * The fields describe the transaction last merged; they are reused, since this runs for every lock of a workload.
 */
export class LockMerger {
  lockCount = 0;
  keyCount = 0;
  steps: readonly Step[] = [];
  private readonly addresses: AddressMap;
  private readonly mostKeys: number;
  private readonly partsConflicts: boolean;
  private mayKeepApart = false;
  /** An open-addressed table from a place to its latest key. */
  private readonly buckets: Int32Array;
  /** In their HBM form. */
  private readonly lockWords: Int32Array;
  private readonly keyWords: Int32Array;
  private readonly keys: Key[] = [];

  constructor(private readonly settings: Settings) {
    const most = settings.maxLocksPerTxn;
    this.addresses = platformOf(settings).addressMap(settings);
    this.mostKeys = most;
    // Only the paper's server lets a client wait for itself. One that wounds or upgrades knows who sent each request.
    this.partsConflicts = platformOf(settings).waitsForItself && !asksStepwise(settings) && !policyOf(settings).wounds;
    this.buckets = new Int32Array(2 ** Math.ceil(Math.log2(4 * most))).fill(NONE);
    this.lockWords = new Int32Array(most * WORDS_PER_LOCK);
    this.keyWords = new Int32Array(most * WORDS_PER_KEY);
  }

  /** Returns false where the transaction has more distinct keys than a slot holds. */
  merge({ locks }: Transaction): boolean {
    const { buckets, keyWords } = this;
    for (let key = 0; key < this.keyCount; key++) buckets[keyWords[key * WORDS_PER_KEY + KeyWord.bucket]] = NONE;
    this.lockCount = this.keyCount = 0;
    this.mayKeepApart = this.partsConflicts;
    for (const { key, mode } of locks) if (!this.add(canonicalKey(key), modeNamed(mode))) return false;
    if (asksInOrder(this.settings)) this.steps = this.sortByPlace();
    else if (isInteractive(this.settings)) this.steps = this.stepsOf(locks);
    return true;
  }

  /** Writes the merged transaction in its HBM form, and returns the position behind it. */
  writeTask(words: Int32Array, start: number): number {
    const length = this.lockCount * WORDS_PER_LOCK;
    words[start + Header.locks] = this.lockCount;
    words.set(this.lockWords.subarray(0, length), start + HEADER_WORDS);
    let end = start + HEADER_WORDS + length;
    words[start + Header.steps] = this.steps.length;
    for (const step of this.steps) words[end++] = stepWord(step);
    return end;
  }

  layoutOf(transaction: Transaction): LockLayout {
    this.merge(transaction);
    const locks: LockLayout['locks'][number][] = [];
    const keys: LockLayout['keys'][number][] = [];
    for (let n = 0; n < this.lockCount; n++) locks.push({ place: this.placeOf(n), mode: this.modeOf(n) });
    for (let n = 0; n < this.keyCount; n++) {
      const mode = this.keyWords[n * WORDS_PER_KEY + KeyWord.mode] as Mode;
      keys.push({ key: this.keys[n], mode, lock: this.lockOf(n) });
    }
    return { locks, keys, steps: this.steps };
  }

  /** How many Gets the transaction sends if it commits. */
  getCount(): number {
    return this.steps.length === 0 ? this.lockCount : this.steps.filter(({ kind }) => kind !== 'covered').length;
  }

  private sortByPlace(): Step[] {
    const { lockWords, keyWords } = this;
    const order = times(this.lockCount, (lock) => lock).sort((a, b) => this.placeOf(a) - this.placeOf(b));
    const unsorted = lockWords.slice(0, this.lockCount * WORDS_PER_LOCK);
    const indexOf: number[] = [];
    for (const [index, lock] of order.entries()) {
      indexOf[lock] = index;
      lockWords.set(unsorted.subarray(lock * WORDS_PER_LOCK, (lock + 1) * WORDS_PER_LOCK), index * WORDS_PER_LOCK);
    }
    for (let key = 0; key < this.keyCount; key++)
      keyWords[key * WORDS_PER_KEY + KeyWord.lock] = indexOf[this.lockOf(key)];
    return times(this.lockCount, (index) => ({ kind: 'get', index, mode: this.modeOf(index) }));
  }

  /** Whether a request is a first Get, an upgrade or already covered depends only on the requests before it. */
  private stepsOf(requests: Transaction['locks']): Step[] {
    const held: Mode[] = [];
    return requests.map((request) => {
      const place = this.addresses.placeOf(canonicalKey(request.key));
      const index = this.lockOf(this.buckets[this.bucketOf(place)]);
      const before: Mode | undefined = held[index];
      const mode = join(before ?? Mode.NL, modeNamed(request.mode));
      held[index] = mode;
      return { kind: before === undefined ? 'get' : mode === before ? 'covered' : 'upgrade', index, mode };
    });
  }

  private add(key: Key, mode: Mode): boolean {
    const place = this.addresses.placeOf(key);
    const bucket = this.bucketOf(place);
    const latest = this.buckets[bucket];
    let known = latest;
    while (known !== NONE && this.keys[known] !== key) known = this.keyWords[known * WORDS_PER_KEY + KeyWord.before];
    if (known !== NONE) this.strengthen(known, mode);
    else if (this.keyCount === this.mostKeys) return false;
    else if (latest === NONE || this.keepsApart(mode, this.lockOf(latest))) {
      this.addKey(key, mode, this.addLock(place, mode), bucket);
    } else this.strengthen(this.addKey(key, Mode.NL, this.lockOf(latest), bucket), mode);
    return true;
  }

  /** Joins a mode to that of a key, and of its lock. */
  private strengthen(key: number, mode: Mode): void {
    const lock = this.lockOf(key);
    const before = this.keyWords[key * WORDS_PER_KEY + KeyWord.mode] as Mode;
    const after = join(before, mode);
    this.keyWords[key * WORDS_PER_KEY + KeyWord.mode] = after;
    const held = this.modeOf(lock);
    this.lockWords[lock * WORDS_PER_LOCK + 1] += join(held, mode) - held + accessOf(after) - accessOf(before);
  }

  private keepsApart(mode: Mode, lock: number): boolean {
    if (!this.mayKeepApart || compatible(mode, this.modeOf(lock))) return false;
    this.mayKeepApart = false;
    return true;
  }

  private lockOf(key: number): number {
    return this.keyWords[key * WORDS_PER_KEY + KeyWord.lock];
  }

  private modeOf(lock: number): Mode {
    return modeIn(this.lockWords[lock * WORDS_PER_LOCK + 1]);
  }

  private placeOf(lock: number): Place {
    return onNode(this.lockWords[lock * WORDS_PER_LOCK + 2], this.lockWords[lock * WORDS_PER_LOCK]);
  }

  private bucketOf(place: Place): number {
    const { buckets } = this;
    const mask = buckets.length - 1;
    let bucket = scramble(place) & mask;
    while (buckets[bucket] !== NONE && this.placeOf(this.lockOf(buckets[bucket])) !== place)
      bucket = (bucket + 1) & mask;
    return bucket;
  }

  private addLock(place: Place, mode: Mode): number {
    const { lockWords } = this;
    const at = this.lockCount * WORDS_PER_LOCK;
    lockWords[at] = place;
    lockWords[at + 1] = mode + accessOf(mode);
    lockWords[at + 2] = upperWordOf(place);
    return this.lockCount++;
  }

  private addKey(key: Key, mode: Mode, lock: number, bucket: number): number {
    const { keyWords, buckets } = this;
    const index = this.keyCount++;
    const at = index * WORDS_PER_KEY;
    this.keys[index] = key;
    keyWords[at + KeyWord.lock] = lock;
    keyWords[at + KeyWord.mode] = mode;
    keyWords[at + KeyWord.before] = buckets[bucket];
    keyWords[at + KeyWord.bucket] = bucket;
    buckets[bucket] = index;
    return index;
  }
}
