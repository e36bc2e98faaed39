import { times } from '../board.js';
import type { Doorbells } from './doorbells.js';

/** In 32-bit words; each thread writes to its own cache line, and the line behind the last is common. */
const STRIDE = 16;
const Own = { promise: 0, barriersReached: 1 } as const;
/** In 64-bit words, on the thread's own line. */
const NEXT_EVENT = 1;

/**
 * Conservative synchronisation. Each thread promises a cycle before which nothing more from it will arrive, and runs
 * only cycles before the least promise of the others. Promises move one link delay at a time, so over a quiet stretch,
 * and at the end, the threads meet and jump to the next event of any of them.
 */
export class SharedClock {
  /** No message from another thread can still arrive before this cycle. */
  horizon: number;
  private readonly words: Int32Array;
  private readonly doubles: Float64Array;
  private readonly peers: number[];
  private readonly promises: number[];
  private readonly meetingsCalled: number;
  private meetingsHeld = 0;
  private barriersReached = 0;

  static allocate(threads: number): SharedArrayBuffer {
    return new SharedArrayBuffer((threads + 1) * STRIDE * Int32Array.BYTES_PER_ELEMENT);
  }

  constructor(
    memory: SharedArrayBuffer,
    private readonly doorbells: Doorbells,
    private readonly thread: number,
    threads: number,
    private readonly lookaheadCycles: number,
  ) {
    this.words = new Int32Array(memory);
    this.doubles = new Float64Array(memory);
    this.peers = times(threads, (n) => n).filter((n) => n !== thread);
    this.promises = times(threads, () => 0);
    this.meetingsCalled = threads * STRIDE;
    this.horizon = 0;
  }

  /** This thread will do nothing more before `cycle`. */
  promise(cycle: number): void {
    const promise = cycle + this.lookaheadCycles;
    if (promise <= this.promises[this.thread]) return;
    this.promises[this.thread] = promise;
    Atomics.store(this.words, this.thread * STRIDE + Own.promise, promise | 0);
    this.ringPeers();
  }

  /** Returns whether the horizon moved. Drain the rings after this, not before. */
  readPromises(): boolean {
    let horizon = Number.POSITIVE_INFINITY;
    for (const peer of this.peers) {
      // Only the low 32 bits are shared. No delay in the model reaches 2^31 cycles, so the difference is exact.
      const gain = (Atomics.load(this.words, peer * STRIDE + Own.promise) - this.promises[peer]) | 0;
      if (gain > 0) this.promises[peer] += gain;
      horizon = Math.min(horizon, this.promises[peer]);
    }
    const moved = horizon > this.horizon;
    this.horizon = horizon;
    return moved;
  }

  waitForPeers(): void {
    this.doorbells.waitUntil(this.thread, this.hasNews);
  }

  callMeeting(): void {
    Atomics.store(this.words, this.meetingsCalled, this.meetingsHeld + 1);
    this.ringPeers();
  }

  meetingCalled(): boolean {
    return Atomics.load(this.words, this.meetingsCalled) > this.meetingsHeld;
  }

  /** `nextEvent` is asked once every thread has stopped sending. Returns false when no thread has anything left. */
  meet(nextEvent: () => number): boolean {
    this.meetingsHeld++;
    this.barrier();
    const cell = (thread: number): number => (thread * STRIDE) / 2 + NEXT_EVENT;
    this.doubles[cell(this.thread)] = nextEvent();
    this.barrier();
    const first = Math.min(...this.promises.map((_, thread) => this.doubles[cell(thread)]));
    if (first === Number.POSITIVE_INFINITY) return false;
    this.promise(first);
    for (const peer of this.peers) this.promises[peer] = Math.max(this.promises[peer], first + this.lookaheadCycles);
    return true;
  }

  private readonly hasNews = (): boolean => this.readPromises() || this.meetingCalled();

  private barrier(): void {
    const reached = ++this.barriersReached;
    Atomics.store(this.words, this.thread * STRIDE + Own.barriersReached, reached);
    this.ringPeers();
    this.doorbells.waitUntil(this.thread, () =>
      this.peers.every((peer) => Atomics.load(this.words, peer * STRIDE + Own.barriersReached) >= reached),
    );
  }

  private ringPeers(): void {
    for (const peer of this.peers) this.doorbells.ring(peer);
  }
}
