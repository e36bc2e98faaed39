import type { Message } from '../protocol/messages.js';
import type { Queue } from './queue.js';
import { Wire } from './wire.js';

/** The stream of a queue's messages to a machine: one for each time that the machine says it is ready. */
export class Handshake<M extends Message> extends Wire<M> {
  ready = false;

  constructor(private readonly queue: Queue<M>) {
    super();
  }

  accept(): void {
    this.ready = true;
  }

  /** The reader's process calls this whenever it runs. */
  offer(): void {
    if (!this.ready || !this.queue.hasArrival()) return;
    this.ready = false;
    this.reader?.next(this.queue.take());
  }
}
