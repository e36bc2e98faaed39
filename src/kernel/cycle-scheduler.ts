import type { SchedulerAction, SchedulerLike } from 'rxjs';
import { Subscription } from 'rxjs/internal/Subscription';
import type { Kernel } from './kernel.js';

/** Over an hour at 200 MHz. With longer delays, cycles and the ages made from them would soon stop being exact. */
const LONGEST_DELAY = 2 ** 40;

interface Due {
  readonly cycle: number;
  run(): void;
}

class Action<T> extends Subscription implements SchedulerAction<T> {
  private cancel = (): void => {};

  constructor(
    private readonly enqueue: (delay: number, run: () => void) => () => void,
    private readonly work: (this: SchedulerAction<T>, state?: T) => void,
  ) {
    super(() => this.cancel());
  }

  schedule(state?: T, delay = 0): Subscription {
    if (this.closed) return this;
    this.cancel();
    this.cancel = this.enqueue(delay, () => this.work(state));
    return this;
  }
}

/**
 * An RxJS scheduler whose unit of time is a cycle of the kernel. Actions run by their cycles, and within a cycle in the
 * order in which they were scheduled. Its owner gives it a place in the cycle, by calling `runNext` from a process.
 */
export class CycleScheduler implements SchedulerLike {
  private readonly due: Due[] = [];
  private running: Due | undefined = undefined;

  /** `onSchedule` hears the cycle of each new action, and can wake that process for it. */
  constructor(
    private readonly kernel: Kernel,
    private readonly onSchedule: (cycle: number) => void,
  ) {}

  /** The cycle of the next action, or infinity. */
  get nextCycle(): number {
    return this.due[0]?.cycle ?? Number.POSITIVE_INFINITY;
  }

  /** An action sees its own cycle, even if its owner runs it late. */
  now(): number {
    return this.running?.cycle ?? this.kernel.now;
  }

  schedule<T>(work: (this: SchedulerAction<T>, state?: T) => void, delay = 0, state?: T): Subscription {
    return new Action((cycles, run) => this.enqueue(cycles, run), work).schedule(state, delay);
  }

  runNext(): void {
    this.running = this.due.shift();
    try {
      this.running?.run();
    } finally {
      this.running = undefined;
    }
  }

  /** Returns the way to cancel it. */
  private enqueue(delay: number, run: () => void): () => void {
    if (!Number.isInteger(delay) || delay < 0 || delay > LONGEST_DELAY) {
      const given = typeof delay === 'string' ? `the text "${delay}"` : delay;
      throw new RangeError(`A delay must be a whole number of cycles from 0 to 2^40, not ${given}.`);
    }
    const { due } = this;
    const entry = { cycle: this.now() + delay, run };
    due.splice(due.findLastIndex(({ cycle }) => cycle <= entry.cycle) + 1, 0, entry);
    this.onSchedule(entry.cycle);
    return () => {
      if (entry !== this.running && due.includes(entry)) due.splice(due.indexOf(entry), 1);
    };
  }
}
