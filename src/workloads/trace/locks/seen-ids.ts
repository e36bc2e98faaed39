import { numberOf } from '../key-counter.js';

/** In V8, a substring this long keeps its whole chunk of the file alive, so such ids are stored as a hash and a suffix. */
const SHORT_ID_CHARS = 13;

/**
 * The transaction ids of a file so far, in bounded memory: at least the latest `capacity`, and besides those the
 * whole run of consecutive integers that the file starts with.
 */
export class SeenIds {
  private recent = new Set<number | string>();
  private older = new Set<number | string>();
  private runStart = 0;
  private runEnd = 0;

  constructor(private readonly capacity: number) {}

  /** Whether the id is new. `integer` is its value, or −1 if it is not a plain integer. */
  add(id: string, integer: number): boolean {
    if (integer >= this.runStart && integer < this.runEnd) return false;
    const name =
      integer >= 0 ? integer : id.length < SHORT_ID_CHARS ? id : [numberOf(id), id.slice(1 - SHORT_ID_CHARS)].join();
    if (this.recent.has(name) || this.older.has(name)) return false;
    if (integer >= 0 && this.runStart === this.runEnd) this.runStart = this.runEnd = integer;
    if (integer === this.runEnd) {
      this.runEnd++;
    } else if (this.recent.add(name).size >= this.capacity) {
      this.older = this.recent;
      this.recent = new Set();
    }
    return true;
  }
}
