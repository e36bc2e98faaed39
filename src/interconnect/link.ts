import type { Observable } from 'rxjs';
import type { Kernel } from '../kernel/kernel.js';
import type { Message } from '../protocol/messages.js';
import type { Probe } from '../protocol/observed.js';
import type { CrossbarLinkName } from '../protocol/queue-names.js';
import { Operator } from './stream.js';

export interface LinkSpec {
  readonly name: CrossbarLinkName;
  readonly kernel: Kernel;
  readonly probe: Probe;
  readonly latencyCycles: number;
  /** Extra cycles for the next message. */
  readonly jitter?: () => number;
}

export class Link<M extends Message> extends Operator<M> {
  readonly name: CrossbarLinkName;
  /** The sum of the changes that this end reports, watched or not. */
  balance = 0;
  private readonly kernel: Kernel;
  private readonly probe: Probe;
  private readonly wants: Probe['wants'];
  private readonly latencyCycles: number;
  private readonly jitter: LinkSpec['jitter'];
  private lastArrival = 0;

  constructor(source: Observable<M>, spec: LinkSpec) {
    super(source);
    this.name = spec.name;
    this.kernel = spec.kernel;
    this.probe = spec.probe;
    this.wants = spec.probe.wants;
    this.latencyCycles = spec.latencyCycles;
    this.jitter = spec.jitter;
  }

  next(message: M): void {
    const { jitter } = this;
    const arrival = this.kernel.now + this.latencyCycles + (jitter === undefined ? 0 : jitter());
    message.arrivesAt = this.lastArrival = Math.max(this.lastArrival + 1, arrival);
    this.balance++;
    if (this.wants.queue) this.report(message);
    this.reader.next(message);
  }

  private report(message: M): void {
    this.probe.emit({ kind: 'queue', cycle: this.kernel.now, queue: this.name, change: 1, message: { ...message } });
  }
}

/**
 * Delays messages in their order, and delivers at most one a cycle. Unlike `delay` it emits each at once, with the cycle
 * of its arrival in `arrivesAt`, and the queue at the far end hides it until then. That head start lets threads run apart.
 */
export const link =
  (spec: LinkSpec) =>
  <M extends Message>(source: Observable<M>): Link<M> =>
    new Link(source, spec);
