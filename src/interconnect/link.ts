import type { Kernel, Sleeper } from '../kernel/kernel.js';
import type { Message } from '../protocol/messages.js';
import type { Probe } from '../protocol/observed.js';
import { type Outlet, Wire } from './wire.js';

export interface LinkSpec {
  readonly name: string;
  readonly latencyCycles: number;
  /** The size of the queue at the far end. */
  readonly credits: number;
  /** Extra cycles for the next message. */
  readonly jitter: (() => number) | undefined;
}

/**
 * The sending end of a link: a stream of messages, each stamped with the cycle of its arrival. The link spends a credit
 * on each, and gets it back one link delay after the far end has passed the message on. Neither end ever reads the
 * other, so they may live in different threads.
 */
export class Link<M extends Message> extends Wire<M> implements Outlet<M> {
  readonly name: string;
  /** The sum of the changes that this end reports, watched or not. */
  balance = 0;
  /** When each returned credit gets here; the oldest is at `head`. */
  private readonly creditAt: number[];
  private readonly wants: Probe['wants'];
  private readonly depth: number;
  private readonly latencyCycles: number;
  private readonly jitter: LinkSpec['jitter'];
  private head = 0;
  private credits: number;
  private lastArrival = 0;
  private writer: Sleeper | undefined = undefined;

  constructor(
    spec: LinkSpec,
    private readonly kernel: Kernel,
    private readonly probe: Probe,
  ) {
    super();
    this.name = spec.name;
    this.credits = this.depth = spec.credits;
    this.latencyCycles = spec.latencyCycles;
    this.wants = probe.wants;
    this.jitter = spec.jitter;
    this.creditAt = Array.from({ length: spec.credits }, () => 0);
  }

  hasRoom(): boolean {
    return this.credits > 0 && this.creditAt[this.head] <= this.kernel.now;
  }

  wakeWhenRoom(writer: Sleeper): void {
    if (this.credits > 0) writer.wakeAt(this.creditAt[this.head]);
    else this.writer = writer;
  }

  next(message: M): void {
    const { jitter } = this;
    this.head = this.head + 1 === this.depth ? 0 : this.head + 1;
    this.credits--;
    const arrival = this.kernel.now + this.latencyCycles + (jitter === undefined ? 0 : jitter());
    message.arrivesAt = this.lastArrival = Math.max(this.lastArrival + 1, arrival);
    this.balance++;
    if (this.wants.queue) this.report(message);
    this.reader?.next(message);
  }

  /** The far end passed a message on in this cycle. */
  returnCredit(departedAt: number): void {
    const arrival = departedAt + this.latencyCycles;
    const tail = this.head + this.credits++;
    this.creditAt[tail < this.depth ? tail : tail - this.depth] = arrival;
    if (this.writer === undefined) return;
    this.writer.wakeAt(arrival);
    this.writer = undefined;
  }

  private report(message: M): void {
    this.probe.emit({ kind: 'queue', cycle: this.kernel.now, queue: this.name, change: 1, message: { ...message } });
  }
}
