import type { Kernel } from './kernel.js';

/** Moves virtual time: the kernel of a single node, or the scheduler of several. */
export type Scheduler = Pick<Kernel, 'now' | 'nextCycle' | 'runUntil' | 'interrupt'>;

/**
 * Runs the kernels of several nodes in turn, a window of cycles at a time. That is safe if nothing gets from one node to
 * another in less than a window. A long window keeps one node's state in the processor's cache for many events.
 */
export class NodeScheduler implements Scheduler {
  now = 0;
  private windowEnd = 0;
  /** Whose turn it is in the open window. Between windows it is behind the last kernel. */
  private turn: number;
  private interrupted = false;

  constructor(
    private readonly kernels: readonly Kernel[],
    private readonly windowCycles: number,
    private readonly onWindowEnd: () => void = () => {},
  ) {
    this.turn = kernels.length;
  }

  nextCycle(): number {
    let first = Number.POSITIVE_INFINITY;
    for (const kernel of this.kernels) first = Math.min(first, kernel.nextCycle());
    return first;
  }

  /** A window that was interrupted is finished first, so `end` must not fall from one call to the next. */
  runUntil(end: number, mostProcesses = 2 ** 30): number {
    const { kernels } = this;
    let ran = 0;
    this.interrupted = false;
    while (ran < mostProcesses && !this.interrupted) {
      if (this.turn === kernels.length) {
        const start = this.nextCycle();
        if (start >= end) break;
        this.now = start;
        this.windowEnd = Math.min(end, start + this.windowCycles);
        this.turn = 0;
      }
      ran += kernels[this.turn].runUntil(this.windowEnd, mostProcesses - ran);
      while (this.turn < kernels.length && kernels[this.turn].nextCycle() >= this.windowEnd) this.turn++;
      if (this.turn === kernels.length) this.onWindowEnd();
    }
    return ran;
  }

  interrupt(): void {
    this.interrupted = true;
    this.kernels[this.turn]?.interrupt();
  }
}
