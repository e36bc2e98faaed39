import { type Place, upperWordOf } from './address.js';

const FIRST_CAPACITY_BITS = 4;
const NO_PLACES = new Float64Array(0);

/**
 * A map for entries that come and go with nearly every lock. V8's own `Map` replaces its table after so many deletions,
 * and each old table points to the next, which keeps all their values alive until a full garbage collection.
 */
export class PlaceMap<V extends object> {
  size = 0;
  private places = NO_PLACES;
  private cells: (V | undefined)[] = [];
  private shift = 32;

  /** `expected` entries fit before it has to grow. */
  constructor(expected = 0) {
    this.resize(Math.max(FIRST_CAPACITY_BITS, 33 - Math.clz32(expected)));
  }

  get(place: Place): V | undefined {
    return this.cells[this.find(place)];
  }

  /** Returns the value that it replaces. */
  set(place: Place, value: V): V | undefined {
    if (2 * this.size >= this.cells.length) this.resize(33 - this.shift);
    const at = this.find(place);
    const before = this.cells[at];
    if (before === undefined) this.size++;
    this.places[at] = place;
    this.cells[at] = value;
    return before;
  }

  /** Entries that had collided with the deleted one move up, so that no search stops early at a gap. */
  delete(place: Place): void {
    const { places, cells } = this;
    const mask = cells.length - 1;
    let gap = this.find(place);
    if (cells[gap] === undefined) return;
    for (let at = (gap + 1) & mask; cells[at] !== undefined; at = (at + 1) & mask) {
      if (((at - this.home(places[at])) & mask) < ((at - gap) & mask)) continue;
      places[gap] = places[at];
      cells[gap] = cells[at];
      gap = at;
    }
    cells[gap] = undefined;
    this.size--;
  }

  private find(place: Place): number {
    const { places, cells } = this;
    let at = this.home(place);
    while (cells[at] !== undefined && places[at] !== place) at = (at + 1) & (cells.length - 1);
    return at;
  }

  private home(place: Place): number {
    return Math.imul((place | 0) ^ Math.imul(upperWordOf(place), 0x85ebca6b), 0x9e3779b1) >>> this.shift;
  }

  private resize(capacityBits: number): void {
    const { places, cells } = this;
    this.places = new Float64Array(1 << capacityBits);
    this.cells = new Array(1 << capacityBits).fill(undefined);
    this.shift = 32 - capacityBits;
    this.size = 0;
    for (let at = 0; at < cells.length; at++) if (cells[at] !== undefined) this.set(places[at], cells[at] as V);
  }
}
