export interface Tally<D> {
  /** Times seen since it was last forgotten. */
  count: number;
  /** The most that can have been forgotten. It is 0 until more than `capacity` items have been seen. */
  readonly uncounted: number;
  readonly detail: D;
}

/** The most frequent items of an endless stream, in bounded memory. When full, it forgets the rarer half. */
export class HotSpots<K, D> {
  private readonly tallies = new Map<K, Tally<D>>();
  private forgotten = 0;

  constructor(
    private readonly newDetail: () => D,
    private readonly capacity = 4096,
  ) {}

  /** Counts an item, and returns what the caller keeps about it. */
  add(item: K): D {
    let tally = this.tallies.get(item);
    if (!tally) {
      if (this.tallies.size === this.capacity) this.forgetRarerHalf();
      tally = { count: 0, uncounted: this.forgotten, detail: this.newDetail() };
      this.tallies.set(item, tally);
    }
    tally.count++;
    return tally.detail;
  }

  /** Most frequent first; in a tie, the one that came first. */
  top(count: number): [K, Tally<D>][] {
    return [...this.tallies].sort(([, a], [, b]) => b.count - a.count).slice(0, count);
  }

  private forgetRarerHalf(): void {
    const bounds = Float64Array.from(this.tallies.values(), ({ count, uncounted }) => count + uncounted).sort();
    this.forgotten = bounds[bounds.length >> 1];
    for (const [item, { count, uncounted }] of this.tallies) {
      if (count + uncounted <= this.forgotten) this.tallies.delete(item);
    }
  }
}
