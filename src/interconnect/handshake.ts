import { type Kernel, NEVER, type Sleeper } from '../kernel/kernel.js';
import type { Message } from '../protocol/messages.js';
import type { Queue } from './queue.js';
import { type Outlet, Wire } from './wire.js';

/** A unit whose machine can take some messages before their cycle has come. */
export interface RunsAhead<M> {
  mayTakeAhead(message: M): boolean;
  takeAt(cycle: number, message: M): void;
}

/**
 * The stream of a queue's messages to a machine: one for each time that the machine says it is ready. A
 * message that is written through it skips the queue if the machine is waiting for one.
 */
export class Handshake<M extends Message> extends Wire<M> implements Outlet<M> {
  private readonly kernel: Kernel;
  /** It is in the future if the machine has run ahead. */
  private readyAt = NEVER;

  constructor(
    private readonly queue: Queue<M>,
    private readonly unit?: RunsAhead<M>,
  ) {
    super();
    this.kernel = queue.process.kernel;
  }

  get ready(): boolean {
    return this.readyAt !== NEVER && this.readyAt <= this.kernel.now;
  }

  accept(): void {
    this.readyAt = this.kernel.now;
  }

  hasRoom(): boolean {
    return this.queue.hasRoom();
  }

  wakeWhenRoom(writer: Sleeper): void {
    this.queue.wakeWhenRoom(writer);
  }

  next(message: M): void {
    if (!this.takeAhead(message)) this.takeInTurn(message);
  }

  takeAhead(message: M): boolean {
    const { unit, readyAt, queue } = this;
    if (unit === undefined || readyAt === NEVER || queue.size > 0) return false;
    const arrival = Math.max(message.arrivesAt, this.kernel.now);
    // It should hold a place in the queue while it waits. With one message a cycle at most, the queue cannot fill so soon.
    if (2 * (readyAt - arrival) >= queue.capacity || !unit.mayTakeAhead(message)) return false;
    this.readyAt = NEVER;
    unit.takeAt(Math.max(arrival, readyAt), message);
    return true;
  }

  /** The reader's process calls this whenever it runs. */
  offer(): void {
    if (!this.queue.hasArrival() || !this.ready) return;
    this.readyAt = NEVER;
    this.reader?.next(this.queue.take());
  }

  private takeInTurn(message: M): void {
    const { queue } = this;
    if (this.ready && queue.mayBeSkipped()) {
      this.readyAt = NEVER;
      this.reader?.next(message);
      return;
    }
    queue.keep(message);
    // A machine that is busy needs no wake: it is offered the message after the tick that makes it ready.
    if (this.readyAt !== NEVER) queue.process.wakeAt(Math.max(this.readyAt, this.kernel.now));
  }
}
