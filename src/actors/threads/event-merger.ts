import type { HardwareEvent } from '../../protocol/observed.js';
import { times } from '../../protocol/times.js';
import type { Report } from './messages.js';

/** Puts the events of all threads into the order that one thread would have given them: by cycle, then by island or node. */
export class EventMerger {
  private held: { source: number; event: HardwareEvent }[] = [];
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

  add(thread: number, { events, sources, upTo }: Report): void {
    for (const [n, event] of events.entries()) this.held.push({ source: sources[n], event });
    this.upTo[thread] = upTo;
    // The sort is stable, and one source's events all come from one thread, in order.
    this.held.sort((a, b) => a.event.cycle - b.event.cycle || a.source - b.source);
    const { settledUpTo } = this;
    const settled = this.held.findLastIndex(({ event }) => event.cycle < settledUpTo) + 1;
    for (const { event } of this.held.splice(0, settled)) this.emit(event);
  }
}
