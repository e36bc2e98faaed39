import type { SlotMemory } from './slot-memory.js';
import { arrivalOf, endOfLocks, endOfTask, HEADER_WORDS, Header } from './task.js';

/**
 * One agent's part of the workload in HBM. The host fills it a batch at a time, outside virtual time, so that a
 * workload of any length takes little memory.
 */
export class TaskRegion {
  private readonly batches: Int32Array[] = [];
  private offset = 0;
  private complete = false;

  /** `onStarved` must stop the clock until the host has appended more, or the end. */
  constructor(private readonly onStarved: () => void) {}

  get starved(): boolean {
    return this.batches.length === 0 && !this.complete;
  }

  /** The last batch is in use, and the workload may have more. */
  get low(): boolean {
    return this.batches.length < 2 && !this.complete;
  }

  get exhausted(): boolean {
    return this.batches.length === 0 && this.complete;
  }

  /** The cycle from which the next transaction may be loaded; 0 where there is always work. */
  get nextArrival(): number {
    return arrivalOf(this.batches[0], this.offset);
  }

  /** An empty batch marks the end of the workload. */
  append(batch: Int32Array): void {
    if (batch.length === 0) this.complete = true;
    else this.batches.push(batch);
  }

  loadInto(slot: SlotMemory, age: number): void {
    const batch = this.batches[0];
    const start = this.offset;
    this.offset = endOfTask(batch, start);
    const firstStep = endOfLocks(batch, start);
    const steps = firstStep < this.offset ? batch.subarray(firstStep, this.offset) : undefined;
    slot.load(batch.subarray(start + HEADER_WORDS, firstStep), age, steps);
    slot.type = batch[start + Header.type];
    slot.dataPattern = batch[start + Header.dataPattern];
    slot.requests = batch[start + Header.requests];
    slot.arrivedAt = arrivalOf(batch, start);
    if (this.offset < batch.length) return;
    this.batches.shift();
    this.offset = 0;
    if (this.starved) this.onStarved();
  }
}
