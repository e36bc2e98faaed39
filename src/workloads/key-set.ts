/** The integer keys of one transaction. Unlike a `Set`, it allocates nothing and is emptied in one step. */
export class KeySet {
  private readonly keys: Float64Array;
  /** A place is in use if it was filled in the current round. */
  private readonly rounds: Float64Array;
  private readonly shift: number;
  private round = 1;

  constructor(capacity: number) {
    this.shift = Math.clz32(2 * capacity);
    this.keys = new Float64Array(2 ** (32 - this.shift));
    this.rounds = new Float64Array(this.keys.length);
  }

  has(key: number): boolean {
    return this.rounds[this.placeOf(key)] === this.round;
  }

  /** Whether the key is new. */
  add(key: number): boolean {
    const place = this.placeOf(key);
    if (this.rounds[place] === this.round) return false;
    this.rounds[place] = this.round;
    this.keys[place] = key;
    return true;
  }

  clear(): void {
    this.round++;
  }

  private placeOf(key: number): number {
    let place = Math.imul(key, 0x9e3779b1) >>> this.shift;
    while (this.rounds[place] === this.round && this.keys[place] !== key) place = (place + 1) & (this.keys.length - 1);
    return place;
  }
}
