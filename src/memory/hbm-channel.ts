/**
 * The commit controller's AXI channel to the data in HBM. Every access takes the same time, so they finish in the order
 * in which they began. Values are not stored: locking does not depend on them.
 */
export class HbmChannel {
  /** When each of the latest accesses is done; the oldest is at `oldest`. */
  private readonly doneAt: number[];
  private oldest = 0;
  private allDoneAt = 0;

  constructor(
    private readonly clock: { readonly now: number },
    private readonly latencyCycles: number,
    outstandingAccesses: number,
  ) {
    this.doneAt = Array.from({ length: outstandingAccesses }, () => 0);
  }

  /** Returns the cycle at which the access is done. */
  start(): number {
    const doneAt = this.clock.now + this.latencyCycles;
    this.allDoneAt = doneAt;
    this.doneAt[this.oldest] = doneAt;
    this.oldest = this.oldest + 1 === this.doneAt.length ? 0 : this.oldest + 1;
    return doneAt;
  }

  cyclesUntilRoom(): number {
    return Math.max(0, this.doneAt[this.oldest] - this.clock.now);
  }

  cyclesUntilIdle(): number {
    return Math.max(0, this.allDoneAt - this.clock.now);
  }
}
