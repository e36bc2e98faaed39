const FIRST_CAPACITY_BITS = 3;
/** At most one cell in this many is taken, so a search seldom looks at a second. */
const SPARSENESS = 4;
/** A cell's first word is its row's number plus one, or this. */
const EMPTY = 0;
const NO_ROW = -2;

/**
 * A memory of rows that are nearly all zero. Only the others are kept, in an open-addressed hash table, so its size
 * follows the most rows that were in use at once, and the rows in use stay in the processor's cache.
 */
export class SparseRows {
  /** How many rows are kept. */
  count = 0;
  cells = new Int32Array(0);
  /** A machine asks for one row several times on end. */
  private lastRow = NO_ROW;
  private lastFound = 0;
  private shift = 32;

  /** A cell has 2^`cellBits` words; all but the first are the row's. */
  constructor(private readonly cellBits: number) {
    this.resize(FIRST_CAPACITY_BITS);
  }

  /** Where the row's words begin in `cells`. They read as zeros if it is not kept, and must then not be written. */
  find(row: number): number {
    return row === this.lastRow ? this.lastFound : this.search(row);
  }

  /** As `find`, but the row is kept from now on. It may replace `cells`. */
  keep(row: number): number {
    const first = this.find(row);
    if (this.cells[first - 1] !== EMPTY) return first;
    if ((this.count * SPARSENESS) << this.cellBits >= this.cells.length) {
      this.resize(33 - this.shift);
      return this.keep(row);
    }
    this.count++;
    this.cells[first - 1] = row + 1;
    return first;
  }

  /** Sets a row to zeros. Rows that were displaced by it move up, so that no search meets a gap. */
  clear(row: number): void {
    const { cells } = this;
    const width = 1 << this.cellBits;
    const mask = cells.length - 1;
    let gap = this.find(row) - 1;
    if (cells[gap] === EMPTY) return;
    for (let at = this.behind(gap); cells[at] !== EMPTY; at = this.behind(at)) {
      if (((at - this.home(cells[at] - 1)) & mask) < ((at - gap) & mask)) continue;
      for (let word = 0; word < width; word++) cells[gap + word] = cells[at + word];
      gap = at;
    }
    for (let word = 0; word < width; word++) cells[gap + word] = 0;
    this.count--;
    // A search for the row would now end in the gap, unless another row has moved there.
    if (gap + 1 !== this.lastFound) this.lastRow = NO_ROW;
  }

  /** The rows that are kept, in order. */
  rows(): number[] {
    const rows: number[] = [];
    for (let at = 0; at < this.cells.length; at += 1 << this.cellBits) {
      if (this.cells[at] !== EMPTY) rows.push(this.cells[at] - 1);
    }
    return rows.sort((a, b) => a - b);
  }

  private search(row: number): number {
    const { cells } = this;
    let at = this.home(row);
    while (cells[at] !== row + 1 && cells[at] !== EMPTY) at = this.behind(at);
    this.lastRow = row;
    this.lastFound = at + 1;
    return at + 1;
  }

  private home(row: number): number {
    return (Math.imul(row, 0x9e3779b1) >>> this.shift) << this.cellBits;
  }

  private behind(at: number): number {
    return (at + (1 << this.cellBits)) & (this.cells.length - 1);
  }

  private resize(capacityBits: number): void {
    const old = this.cells;
    const width = 1 << this.cellBits;
    this.cells = new Int32Array(1 << (capacityBits + this.cellBits));
    this.shift = 32 - capacityBits;
    for (let at = 0; at < old.length; at += width) {
      if (old[at] !== EMPTY) this.cells.set(old.subarray(at, at + width), this.search(old[at] - 1) - 1);
    }
    this.lastRow = NO_ROW;
  }
}

/** Shows sparse contents as a whole array, for users' statecharts that index a memory directly. */
export function asArray(
  length: number,
  read: (at: number) => number,
  write: (at: number, value: number) => void,
): number[] {
  const isIndex = (key: string | symbol): boolean =>
    typeof key === 'string' && /^\d+$/.test(key) && Number(key) < length;
  return new Proxy<number[]>([], {
    has: (array, key) => isIndex(key) || key in array,
    get: (array, key) => (isIndex(key) ? read(Number(key)) : key === 'length' ? length : Reflect.get(array, key)),
    set(_, key, value) {
      if (isIndex(key)) write(Number(key), value);
      return true;
    },
  });
}
