import { join, Mode } from '../protocol/modes.js';
import { NO_WAITER } from './wait-queue.js';

export const MODE_BITS = 3;
/** A slot has at most one request at an entry, and the largest design has 16 × 64 slots: 0 to 1,024 owners. */
export const OWNER_BITS = 11;
const HEAD_SHIFT = MODE_BITS + OWNER_BITS;
const MODE_MASK = (1 << MODE_BITS) - 1;
const OWNER_MASK = (1 << OWNER_BITS) - 1;

/** One Lock Agent's block RAM. An entry is one word: the mode, the owner count and the head of the waiters. */
export class LockTable {
  readonly words: Int32Array;
  /** Under wait-die: the age of the oldest transaction that has owned or awaited each entry since it was last idle. */
  readonly ages: Float64Array;
  private inUse = 0;

  constructor(entries: number, keepsAges = false) {
    this.words = new Int32Array(entries);
    this.ages = new Float64Array(keepsAges ? entries : 0);
  }

  mode(entry: number): Mode {
    return (this.words[entry] & MODE_MASK) as Mode;
  }

  owners(entry: number): number {
    return (this.words[entry] >> MODE_BITS) & OWNER_MASK;
  }

  head(entry: number): number {
    return (this.words[entry] >> HEAD_SHIFT) - 1;
  }

  hasWaiters(entry: number): boolean {
    return this.head(entry) !== NO_WAITER;
  }

  isIdle(entry: number): boolean {
    return this.words[entry] === 0;
  }

  /** The mode becomes the join of the two, since a count cannot say who needs which. */
  addOwner(entry: number, mode: Mode): void {
    this.write(entry, join(this.mode(entry), mode), this.owners(entry) + 1, this.head(entry));
  }

  /** The mode stays until the last owner leaves. */
  removeOwner(entry: number): void {
    const owners = this.owners(entry) - 1;
    this.write(entry, owners === 0 ? Mode.NL : this.mode(entry), owners, this.head(entry));
  }

  setHead(entry: number, head: number): void {
    this.write(entry, this.mode(entry), this.owners(entry), head);
  }

  write(entry: number, mode: Mode, owners: number, head: number): void {
    if (owners < 0 || owners > OWNER_MASK) throw new RangeError(`The owner count of entry ${entry} became ${owners}.`);
    const word = mode | (owners << MODE_BITS) | ((head + 1) << HEAD_SHIFT);
    this.inUse += (word === 0 ? 0 : 1) - (this.words[entry] === 0 ? 0 : 1);
    this.words[entry] = word;
  }

  liveEntries(): number[] {
    const live: number[] = [];
    for (let entry = 0; live.length < this.inUse; entry++) if (this.words[entry] !== 0) live.push(entry);
    return live;
  }
}
