import { usableCores } from './cores.js';

/** One cache line a thread. */
const STRIDE = 16;
const AWAKE = 0;
const ASLEEP = 1;
const PAUSE_MS = 0.05;
const SHORT_SPINS = 64;
const SELDOM_SPINS = 2048;
/** About a millisecond: long enough to sit out the other thread's wake-up, and most of its garbage collections. */
const LONG_SPINS = 2 ** 16;
/** What a long spin adds to the debt when it fails and takes off when it pays. Any other wait takes off 1. */
const Debt = { failed: 1024, paid: 32, limit: 8192 } as const;

/**
 * Lets a thread wait for the others: it spins, then sleeps in `Atomics.wait` until one of them wakes it. Sleeping costs
 * more than a round of work, but with too few cores a spin only keeps the awaited thread from running. So a thread whose
 * spins keep failing gives them up, apart from a rare try.
 */
export class Wakeups {
  private readonly flags: Int32Array;
  private debt: number;

  static allocate(threads: number): SharedArrayBuffer {
    return new SharedArrayBuffer(threads * STRIDE * Int32Array.BYTES_PER_ELEMENT);
  }

  /** Threads of whole nodes wait `seldom`. They soon sleep, which leaves the core to the host and the JIT. */
  constructor(
    memory: SharedArrayBuffer,
    readonly seldom = false,
  ) {
    this.flags = new Int32Array(memory);
    this.debt = seldom || this.flags.length / STRIDE > usableCores() ? Number.POSITIVE_INFINITY : 0;
  }

  /** Whether long spins pay: every thread seems to have a core of its own. */
  get spins(): boolean {
    return this.debt < Debt.limit;
  }

  waitUntil(thread: number, condition: () => boolean): void {
    const long = this.spins;
    for (let spins = long ? LONG_SPINS : this.seldom ? SELDOM_SPINS : SHORT_SPINS; spins > 0; spins--) {
      if (!condition()) continue;
      this.debt = Math.max(0, this.debt - (long ? Debt.paid : 1));
      return;
    }
    this.debt += long ? Debt.failed : -1;
    this.sleepUntil(thread, condition);
  }

  sleepUntil(thread: number, condition: () => boolean): void {
    const flag = thread * STRIDE;
    // The flag goes up before the last look, so a change after that look is sure to wake it.
    Atomics.store(this.flags, flag, ASLEEP);
    while (!condition()) {
      Atomics.wait(this.flags, flag, ASLEEP);
      Atomics.store(this.flags, flag, ASLEEP);
    }
    Atomics.store(this.flags, flag, AWAKE);
  }

  /** Gives the core away for a moment. */
  pause(thread: number): void {
    Atomics.wait(this.flags, thread * STRIDE, AWAKE, PAUSE_MS);
  }

  wake(thread: number): void {
    const flag = thread * STRIDE;
    if (Atomics.load(this.flags, flag) === AWAKE) return;
    Atomics.store(this.flags, flag, AWAKE);
    Atomics.notify(this.flags, flag);
  }
}
