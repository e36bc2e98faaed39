import { times } from '../../protocol/times.js';
import type { PartTask } from './messages.js';
import type { Wakeups } from './wakeups.js';

/** In 32-bit words; each thread writes to its own cache line, and the line behind the last is common. */
const STRIDE = 16;
const Own = { promise: 0, barriersReached: 1, announced: 4 } as const;
/** In 64-bit words, on the thread's own line. */
const NEXT_EVENT = 1;
const LONG_JUMP_CYCLES = 2 ** 30;

/**
 * Conservative synchronisation. Each thread promises a cycle before which nothing more from it will arrive, and runs
 * only cycles before the least promise of the other sides, since only those send to it. Promises move one link's or
 * the network's delay at a time, so over a quiet stretch, and at the end,
 * the threads stop at a barrier and jump to the next event of any.
 */
export class SharedClock {
  /** No message from another thread can still arrive before this cycle. */
  horizon: number;
  private readonly words: Int32Array;
  private readonly doubles: Float64Array;
  private readonly everyone: number[];
  private readonly ownSide: number[];
  private readonly otherSides: number[];
  private readonly promises: number[];
  private readonly jumpsRequested: number;
  /** The word with the least promise of this side that the other was last woken for. */
  private readonly announced: number;
  private jumpsMade = 0;
  private jumpedTo = 0;
  private barriersReached = 0;

  static allocate(threads: number): SharedArrayBuffer {
    return new SharedArrayBuffer((threads + 1) * STRIDE * Int32Array.BYTES_PER_ELEMENT);
  }

  constructor(
    memory: SharedArrayBuffer,
    private readonly wakeups: Wakeups,
    private readonly thread: number,
    placement: PartTask['placement'],
    private readonly lookaheadCycles: number,
    /** Called all through every wait, since a peer may be held up by a full ring. */
    private readonly drain: () => void,
  ) {
    this.words = new Int32Array(memory);
    this.doubles = new Float64Array(memory);
    this.everyone = times(placement.length, (n) => n);
    this.ownSide = this.everyone.filter((n) => placement[n].side === placement[thread].side);
    this.otherSides = this.everyone.filter((n) => !this.ownSide.includes(n));
    this.promises = this.everyone.map(() => 0);
    this.jumpsRequested = placement.length * STRIDE;
    this.announced = this.ownSide[0] * STRIDE + Own.announced;
    this.horizon = 0;
  }

  /** This thread will do nothing more before `cycle`. */
  promise(cycle: number): void {
    const promise = cycle + this.lookaheadCycles;
    if (promise <= this.promises[this.thread]) return;
    this.promises[this.thread] = promise;
    Atomics.store(this.words, this.thread * STRIDE + Own.promise, promise | 0);
    // With too few cores, waking a thread for each cycle would cost more than the cycle.
    if (this.wakeups.spins || this.wakeups.seldom) this.wake(this.otherSides);
  }

  /** Returns whether the horizon moved. Drain the rings after this, not before. */
  readPromises(): boolean {
    const horizon = this.leastPromiseOf(this.otherSides);
    const moved = horizon > this.horizon;
    this.horizon = horizon;
    return moved;
  }

  waitForPeers(): void {
    if (!this.wakeups.spins) this.announce();
    this.waitUntil(this.hasNews);
  }

  requestJump(): void {
    Atomics.store(this.words, this.jumpsRequested, this.jumpsMade + 1);
    this.wake(this.everyone);
  }

  jumpRequested(): boolean {
    return Atomics.load(this.words, this.jumpsRequested) > this.jumpsMade;
  }

  /** `nextEvent` is asked once every thread has stopped sending. Returns false when no thread has anything left. */
  jump(nextEvent: () => number): boolean {
    this.jumpsMade++;
    this.barrier();
    const cell = (thread: number): number => (thread * STRIDE) / 2 + NEXT_EVENT;
    this.doubles[cell(this.thread)] = nextEvent();
    this.barrier();
    const first = Math.min(...this.promises.map((_, thread) => this.doubles[cell(thread)]));
    if (first === Number.POSITIVE_INFINITY) return false;
    this.promise(first);
    // The low bits of a promise from before a long jump could pass for a later one, so all must be replaced first.
    if (first - this.jumpedTo >= LONG_JUMP_CYCLES) this.barrier();
    this.jumpedTo = first;
    for (const peer of this.everyone) this.promises[peer] = Math.max(this.promises[peer], first + this.lookaheadCycles);
    return true;
  }

  private readonly hasNews = (): boolean => this.readPromises() || this.jumpRequested();

  private barrier(): void {
    const reached = ++this.barriersReached;
    Atomics.store(this.words, this.thread * STRIDE + Own.barriersReached, reached);
    this.wake(this.everyone);
    this.waitUntil(() =>
      this.everyone.every((peer) => Atomics.load(this.words, peer * STRIDE + Own.barriersReached) >= reached),
    );
  }

  private waitUntil(condition: () => boolean): void {
    this.wakeups.waitUntil(this.thread, () => {
      this.drain();
      return condition();
    });
  }

  private leastPromiseOf(threads: readonly number[]): number {
    let least = Number.POSITIVE_INFINITY;
    for (const peer of threads) {
      // Only the low 32 bits are shared. Only a jump moves a promise by 2^31 cycles, so the difference is exact.
      const gain = (Atomics.load(this.words, peer * STRIDE + Own.promise) - this.promises[peer]) | 0;
      if (gain > 0) this.promises[peer] += gain;
      least = Math.min(least, this.promises[peer]);
    }
    return least;
  }

  /** Wakes the other side if its horizon has moved. */
  private announce(): void {
    const least = this.leastPromiseOf(this.ownSide) | 0;
    if (Atomics.exchange(this.words, this.announced, least) !== least) this.wake(this.otherSides);
  }

  private wake(threads: readonly number[]): void {
    for (const peer of threads) this.wakeups.wake(peer);
  }
}
