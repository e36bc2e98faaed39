import type { HardwareEvent } from '../../protocol/observed.js';
import { times } from '../../protocol/times.js';
import type { Report } from './messages.js';
import { type Sourced, unpackEvents } from './packed-events.js';

/** Puts the events of all threads into the order that one thread would have given them: by cycle, then by island or node. */
export class EventMerger {
  private readonly held: Sourced[] = [];
  private readonly upTo: number[];

  constructor(
    threads: number,
    private readonly emit: (event: HardwareEvent) => void,
  ) {
    this.upTo = times(threads, () => 0);
  }

  /** Every thread has reported every event before this cycle. */
  get settledUpTo(): number {
    return Math.min(...this.upTo);
  }

  add(thread: number, { events, upTo }: Report): void {
    unpackEvents(events, this.held);
    this.upTo[thread] = upTo;
    // The sort is stable, and one source's events all come from one thread, in order.
    this.held.sort((a, b) => a.cycle - b.cycle || a.source - b.source);
    const { settledUpTo } = this;
    const settled = this.held.findLastIndex(({ cycle }) => cycle < settledUpTo) + 1;
    for (const { event } of this.held.splice(0, settled)) this.emit(event);
  }
}
