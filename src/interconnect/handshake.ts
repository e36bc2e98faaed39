import type { Sleeper } from '../kernel/kernel.js';
import type { Message } from '../protocol/messages.js';
import type { Queue } from './queue.js';
import { type Outlet, Wire } from './wire.js';

/**
 * The stream of a queue's messages to a machine: one for each time that the machine says it is ready. A
 * message that is written through it skips the queue if the machine is waiting for one.
 */
export class Handshake<M extends Message> extends Wire<M> implements Outlet<M> {
  ready = false;

  constructor(private readonly queue: Queue<M>) {
    super();
  }

  accept(): void {
    this.ready = true;
  }

  hasRoom(): boolean {
    return this.queue.hasRoom();
  }

  wakeWhenRoom(writer: Sleeper): void {
    this.queue.wakeWhenRoom(writer);
  }

  next(message: M): void {
    if (this.ready && this.queue.mayBeSkipped()) {
      this.ready = false;
      this.reader?.next(message);
    } else this.queue.next(message);
  }

  /** The reader's process calls this whenever it runs. */
  offer(): void {
    if (!this.ready || !this.queue.hasArrival()) return;
    this.ready = false;
    this.reader?.next(this.queue.take());
  }
}
