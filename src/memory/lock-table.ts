import { join, Mode } from '../protocol/modes.js';
import { asArray, SparseRows } from './sparse-rows.js';
import { NO_WAITER } from './wait-queue.js';

export const MODE_BITS = 3;
/** A slot has at most one request at an entry, and the largest design has 16 × 64 slots: 0 to 1,024 owners. */
export const OWNER_BITS = 11;
const HEAD_SHIFT = MODE_BITS + OWNER_BITS;
const MODE_MASK = (1 << MODE_BITS) - 1;
const OWNER_MASK = (1 << OWNER_BITS) - 1;
/** An age takes two words. */
const AGE_WORD = 2 ** 30;

const modeIn = (word: number): Mode => (word & MODE_MASK) as Mode;
const ownersIn = (word: number): number => (word >> MODE_BITS) & OWNER_MASK;
const headIn = (word: number): number => (word >> HEAD_SHIFT) - 1;

/** One Lock Agent's block RAM. An entry is one word: the mode, the owner count and the head of the waiters. */
export class LockTable extends SparseRows {
  constructor(
    readonly entries: number,
    readonly keepsAges = false,
  ) {
    super(keepsAges ? 2 : 1);
  }

  get words(): number[] {
    return asArray(
      this.entries,
      (entry) => this.word(entry),
      (entry, word) => this.setWord(entry, word),
    );
  }

  get ages(): number[] {
    return asArray(
      this.keepsAges ? this.entries : 0,
      (entry) => this.age(entry),
      (entry, age) => this.setAge(entry, age),
    );
  }

  mode(entry: number): Mode {
    return modeIn(this.word(entry));
  }

  owners(entry: number): number {
    return ownersIn(this.word(entry));
  }

  head(entry: number): number {
    return headIn(this.word(entry));
  }

  /** Under wait-die: the age of the oldest transaction that has owned or awaited the entry since it was last idle. */
  age(entry: number): number {
    const at = this.find(entry);
    return this.keepsAges ? this.cells[at + 1] * AGE_WORD + this.cells[at + 2] : 0;
  }

  setAge(entry: number, age: number): void {
    if (!this.keepsAges) return;
    const at = this.keep(entry);
    this.cells[at + 1] = age / AGE_WORD;
    this.cells[at + 2] = age % AGE_WORD;
  }

  hasWaiters(entry: number): boolean {
    return this.head(entry) !== NO_WAITER;
  }

  isIdle(entry: number): boolean {
    return this.word(entry) === 0;
  }

  /** The mode becomes the join of the two, since a count cannot say who needs which. */
  addOwner(entry: number, mode: Mode): void {
    const word = this.word(entry);
    this.write(entry, join(modeIn(word), mode), ownersIn(word) + 1, headIn(word));
  }

  /** The mode stays until the last owner leaves. */
  removeOwner(entry: number): void {
    const word = this.word(entry);
    const owners = ownersIn(word) - 1;
    this.write(entry, owners === 0 ? Mode.NL : modeIn(word), owners, headIn(word));
  }

  setHead(entry: number, head: number): void {
    this.write(entry, this.mode(entry), this.owners(entry), head);
  }

  write(entry: number, mode: Mode, owners: number, head: number): void {
    if (owners < 0 || owners > OWNER_MASK) throw new RangeError(`The owner count of entry ${entry} became ${owners}.`);
    this.setWord(entry, mode | (owners << MODE_BITS) | ((head + 1) << HEAD_SHIFT));
  }

  liveEntries(): number[] {
    return this.rows().filter((entry) => !this.isIdle(entry));
  }

  private word(entry: number): number {
    return this.cells[this.find(entry)];
  }

  private setWord(entry: number, word: number): void {
    if (word === 0) this.clear(entry);
    else {
      const at = this.keep(entry);
      this.cells[at] = word;
    }
  }
}
