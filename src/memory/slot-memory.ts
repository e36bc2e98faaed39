import type { AbortCause } from '../protocol/life-cycle.js';
import type { Request, RequestKind } from '../protocol/messages.js';
import { modeIn, readsIn, WORDS_PER_LOCK, writesIn } from './task.js';

const FIRST_CAPACITY = 16;

/** One transaction register: the list of locks, the commit buffer, and the counters that the stages share. */
export class SlotMemory {
  lockCount = 0;
  age = 0;
  /** From the task's header, for the status registers only. */
  type = 0;
  requests = 0;
  arrivedAt = 0;
  getsSent = 0;
  grants = 0;
  releases = 0;
  accessCount = 0;
  abortCause: AbortCause | null = null;
  private firstUngranted = 0;
  private locks: Int32Array = new Int32Array(0);
  private isGranted = new Uint8Array(FIRST_CAPACITY);
  /** One word an access: the lock's index, and in the lowest bit whether it writes. */
  private commitBuffer = new Int32Array(FIRST_CAPACITY);

  constructor(
    readonly agent: number,
    readonly slot: number,
  ) {}

  load(locks: Int32Array, age: number): void {
    this.locks = locks;
    this.lockCount = locks.length / WORDS_PER_LOCK;
    this.age = age;
    if (this.isGranted.length <= this.lockCount) this.isGranted = new Uint8Array(2 * this.lockCount);
  }

  /** Makes the slot ready for another attempt, or for another transaction. */
  clearCounters(): void {
    this.isGranted.fill(0, 0, this.lockCount);
    this.getsSent = this.grants = this.releases = this.accessCount = this.firstUngranted = 0;
    this.abortCause = null;
  }

  request(kind: RequestKind, index: number): Request {
    const { agent, slot, age, locks } = this;
    const place = locks[index * WORDS_PER_LOCK];
    const mode = modeIn(locks[index * WORDS_PER_LOCK + 1]);
    return { type: 'request', kind, agent, slot, index, place, mode, age, arrivesAt: 0 };
  }

  /** Whether a grant would be out of order: an earlier Get of the transaction is still without one. */
  isOutOfOrder(index: number): boolean {
    return index > this.firstUngranted;
  }

  /** Returns whether the grant is out of order. */
  countGrant(index: number): boolean {
    const outOfOrder = this.isOutOfOrder(index);
    this.grants++;
    this.isGranted[index] = 1;
    while (this.isGranted[this.firstUngranted] === 1) this.firstUngranted++;
    return outOfOrder;
  }

  bufferAccesses(index: number): void {
    const word = this.locks[index * WORDS_PER_LOCK + 1];
    for (let left = readsIn(word); left > 0; left--) this.buffer(index << 1);
    for (let left = writesIn(word); left > 0; left--) this.buffer((index << 1) | 1);
  }

  lockOfAccess(access: number): number {
    return this.commitBuffer[access] >> 1;
  }

  isWrite(access: number): boolean {
    return (this.commitBuffer[access] & 1) === 1;
  }

  private buffer(word: number): void {
    if (this.accessCount === this.commitBuffer.length) {
      const larger = new Int32Array(2 * this.accessCount);
      larger.set(this.commitBuffer);
      this.commitBuffer = larger;
    }
    this.commitBuffer[this.accessCount++] = word;
  }
}
