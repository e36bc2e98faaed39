import type { Observable, Subscription } from 'rxjs';
import { NEVER, type Process } from '../kernel/kernel.js';
import type { Message } from '../protocol/messages.js';
import type { Probe } from '../protocol/observed.js';
import { Queue } from './queue.js';
import { Reading } from './stream.js';

/** A unit whose machine can take some messages before their cycle has come. */
export interface RunsAhead<M> {
  mayTakeAhead(message: M): boolean;
}

export interface MachineQueueSpec {
  readonly name: string;
  readonly depth: number;
  /** The process of the machine that reads this queue. It calls `offer` whenever it runs. */
  readonly process: Process;
  readonly probe: Probe;
}

/** The queue in front of a machine, with both halves of their ready/valid handshake. */
export class MachineQueue<M extends Message> extends Queue<M> {
  unit: RunsAhead<M> | undefined = undefined;
  /** It is in the future if the machine has run ahead. */
  private readyAt = NEVER;

  constructor(
    private readonly messages: Observable<M>,
    { name, depth, process, probe }: MachineQueueSpec,
  ) {
    super(name, depth, process, probe);
  }

  get ready(): boolean {
    return this.readyAt !== NEVER && this.readyAt <= this.kernel.now;
  }

  /** The machine is ready for one more message. */
  accept(): void {
    this.readyAt = this.kernel.now;
    if (this.size > 0 && this.kernel.isAhead) this.process.wakeAt(this.readyAt);
  }

  offer(): void {
    if (!this.hasArrival() || !this.ready) return;
    this.readyAt = NEVER;
    this.pass();
  }

  /** Emits the message with the clock moved to the cycle in which the machine takes it. */
  nextEarly(message: M): boolean {
    const { unit, readyAt, kernel } = this;
    if (unit === undefined || readyAt === NEVER || this.size > 0) return false;
    const arrival = Math.max(message.arrivesAt, kernel.now);
    // A message that is taken early holds no place in the queue. That is safe only if it would have waited too briefly
    // for the queue to fill, at one message a cycle.
    if (2 * (readyAt - arrival) >= this.capacity || !unit.mayTakeAhead(message)) return false;
    kernel.now = Math.max(arrival, readyAt);
    this.readyAt = NEVER;
    this.reader.next(message);
    kernel.resetNow();
    return true;
  }

  override next(message: M): void {
    if (!this.nextEarly(message)) this.takeInTurn(message);
  }

  protected override connect(): Subscription {
    return this.messages.subscribe(new Reading(this));
  }

  private takeInTurn(message: M): void {
    if (this.ready && this.mayPassAtOnce()) {
      this.readyAt = NEVER;
      this.reader.next(message);
      return;
    }
    this.keep(message);
    // A machine that is busy needs no wake: it is offered the message after the tick that makes it ready.
    if (this.readyAt !== NEVER) this.process.wakeAt(Math.max(this.readyAt, this.kernel.now));
  }
}

/**
 * Buffers messages in their order, and emits one for each time that its machine says that it is ready, as `zip` would with
 * a stream of those times. It has no room while it holds `depth` of them.
 */
export const responseQueue =
  <M extends Message>(spec: MachineQueueSpec) =>
  (source: Observable<M>): MachineQueue<M> =>
    new MachineQueue(source, spec);

/** A Lock Agent's input works in the same way. */
export const requestQueue = responseQueue;
