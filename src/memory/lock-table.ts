import { join, Mode } from '../protocol/modes.js';
import { asArray, SparseRows } from './sparse-rows.js';
import { AGE_WORD, NO_WAITER } from './wait-queue.js';

export const MODE_BITS = 3;
/** A slot has at most one request at an entry, and the largest node has 16 × 64 slots: 0 to 1,024 owners. */
const OWNER_BITS = 11;
export const ownerBits = (nodes: number): number => OWNER_BITS + Math.floor(Math.log2(nodes));

const MODE_MASK = (1 << MODE_BITS) - 1;
/** The words of a row. The first holds the mode and, above it, the first waiter's position plus one (0 for none). */
const Word = { modeAndHead: 0, owners: 1, ageHigh: 2, ageLow: 3 } as const;

/** One Lock Agent's block RAM. An entry holds a mode, an owner count and the head of the waiters. */
export class LockTable extends SparseRows {
  constructor(
    readonly entries: number,
    readonly keepsAges = false,
  ) {
    super(keepsAges ? 3 : 2);
  }

  /** Each entry packed into one word, as the block RAM of a single-node design holds it. */
  get words(): number[] {
    const headShift = MODE_BITS + OWNER_BITS;
    return asArray(
      this.entries,
      (entry) => this.mode(entry) | (this.owners(entry) << MODE_BITS) | ((this.head(entry) + 1) << headShift),
      (entry, word) =>
        this.write(entry, (word & MODE_MASK) as Mode, (word % (1 << headShift)) >> MODE_BITS, (word >> headShift) - 1),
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
    return (this.cells[this.find(entry)] & MODE_MASK) as Mode;
  }

  owners(entry: number): number {
    return this.cells[this.find(entry) + Word.owners];
  }

  head(entry: number): number {
    return (this.cells[this.find(entry)] >> MODE_BITS) - 1;
  }

  /** Under wait-die: the age of the oldest transaction that has owned or awaited the entry since it was last idle. */
  age(entry: number): number {
    const at = this.find(entry);
    return this.keepsAges ? this.cells[at + Word.ageHigh] * AGE_WORD + this.cells[at + Word.ageLow] : 0;
  }

  setAge(entry: number, age: number): void {
    if (!this.keepsAges) return;
    const at = this.keep(entry);
    this.cells[at + Word.ageHigh] = age / AGE_WORD;
    this.cells[at + Word.ageLow] = age % AGE_WORD;
  }

  hasWaiters(entry: number): boolean {
    return this.head(entry) !== NO_WAITER;
  }

  isIdle(entry: number): boolean {
    const at = this.find(entry);
    return (this.cells[at] | this.cells[at + Word.owners]) === 0;
  }

  /** The entry's mode becomes the weakest that covers the old and the new, as a count cannot say who needs which. */
  addOwner(entry: number, mode: Mode): void {
    const at = this.keep(entry);
    const { cells } = this;
    cells[at] = (cells[at] & ~MODE_MASK) | join((cells[at] & MODE_MASK) as Mode, mode);
    cells[at + Word.owners]++;
  }

  /** For an upgrade, which brings no further owner. */
  raiseMode(entry: number, mode: Mode): void {
    this.write(entry, join(this.mode(entry), mode), this.owners(entry), this.head(entry));
  }

  /** The mode stays until the last owner leaves. */
  removeOwner(entry: number): void {
    const at = this.find(entry);
    const { cells } = this;
    if (cells[at + Word.owners] > 1) cells[at + Word.owners]--;
    else this.write(entry, Mode.NL, cells[at + Word.owners] - 1, (cells[at] >> MODE_BITS) - 1);
  }

  setHead(entry: number, head: number): void {
    this.write(entry, this.mode(entry), this.owners(entry), head);
  }

  write(entry: number, mode: Mode, owners: number, head: number): void {
    if (owners < 0) throw new RangeError(`The owner count of entry ${entry} became ${owners}.`);
    const modeAndHead = mode | ((head + 1) << MODE_BITS);
    if ((modeAndHead | owners) === 0) this.clear(entry);
    else {
      const at = this.keep(entry);
      this.cells[at + Word.modeAndHead] = modeAndHead;
      this.cells[at + Word.owners] = owners;
    }
  }

  liveEntries(): number[] {
    return this.rows().filter((entry) => !this.isIdle(entry));
  }
}
