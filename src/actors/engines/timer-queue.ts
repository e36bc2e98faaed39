import type { EventObject } from 'xstate';
import { requireCycles } from '../../machines/ports.js';
import type { Timers } from './engine.js';

export interface Timer {
  readonly dueAt: number;
  readonly event: EventObject;
  readonly id: string | undefined;
}

/** One actor's delayed events. */
export class TimerQueue implements Timers {
  /** In the order in which they are due, and within a cycle in that of their start. It is replaced, never changed. */
  pending: readonly Timer[] = [];

  constructor(
    private readonly clock: { readonly now: number },
    private readonly onStart: (dueAt: number) => void = () => {},
  ) {}

  start(event: EventObject, cycles: number, id: string | undefined): void {
    requireCycles('A delay', cycles);
    const dueAt = this.clock.now + cycles;
    const position = this.pending.findLastIndex((timer) => timer.dueAt <= dueAt) + 1;
    this.pending = this.pending.toSpliced(position, 0, { dueAt, event, id });
    this.onStart(dueAt);
  }

  cancel(id: string): void {
    if (this.pending.length > 0) this.pending = this.pending.filter((timer) => timer.id !== id);
  }

  /** Takes the first event out, if it is due. */
  takeDue(): EventObject | undefined {
    const first = this.pending[0];
    if (first === undefined || first.dueAt > this.clock.now) return undefined;
    this.pending = this.pending.slice(1);
    return first.event;
  }
}
