/** One cache line a thread. */
const STRIDE = 16;
const AWAKE = 0;
const ASLEEP = 1;
const FEWEST_SPINS = 16;
const MOST_SPINS = 2 ** 15;

/** Lets a thread wait for the others: it spins briefly, then sleeps in `Atomics.wait` until one of them rings. */
export class Doorbells {
  private readonly bells: Int32Array;
  /** Grows while spinning pays, and shrinks when the thread has to sleep anyway, as it does with too few cores. */
  private spins = MOST_SPINS;

  static allocate(threads: number): SharedArrayBuffer {
    return new SharedArrayBuffer(threads * STRIDE * Int32Array.BYTES_PER_ELEMENT);
  }

  constructor(memory: SharedArrayBuffer) {
    this.bells = new Int32Array(memory);
  }

  waitUntil(thread: number, condition: () => boolean): void {
    for (let spin = 0; spin < this.spins; spin++) {
      if (!condition()) continue;
      this.spins = Math.min(MOST_SPINS, this.spins + (this.spins >> 3));
      return;
    }
    this.spins = Math.max(FEWEST_SPINS, this.spins >> 1);
    this.sleepUntil(thread, condition);
  }

  sleepUntil(thread: number, condition: () => boolean): void {
    const bell = thread * STRIDE;
    // The flag goes up before the last look, so a change after that look is sure to ring.
    Atomics.store(this.bells, bell, ASLEEP);
    while (!condition()) {
      Atomics.wait(this.bells, bell, ASLEEP);
      Atomics.store(this.bells, bell, ASLEEP);
    }
    Atomics.store(this.bells, bell, AWAKE);
  }

  ring(thread: number): void {
    const bell = thread * STRIDE;
    if (Atomics.load(this.bells, bell) === AWAKE) return;
    Atomics.store(this.bells, bell, AWAKE);
    Atomics.notify(this.bells, bell);
  }
}
