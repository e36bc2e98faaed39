import type { Process } from '../kernel/kernel.js';
import type { Message } from '../protocol/messages.js';
import type { Queue } from './queue.js';
import { type Outlet, Wire } from './wire.js';

export type Room = Pick<Outlet<never>, 'hasRoom' | 'wakeWhenRoom'>;

/**
 * The stream of several queues' messages to one machine, the earlier queue first. A message is offered only while
 * there is room where it leads. So the machine never stalls with one in hand, and one full output cannot stop the others.
 */
export class PriorityHandshake<E extends { readonly type: string } = never> extends Wire<Message | E> {
  ready = false;

  /** An `urgent` event goes before all messages. */
  constructor(
    private readonly process: Process,
    private readonly queues: readonly Queue<Message>[],
    private readonly roomFor: (message: Message) => Room,
    private readonly urgent?: () => E | undefined,
  ) {
    super();
  }

  accept(): void {
    this.ready = true;
  }

  offer(): void {
    while (this.ready) {
      const event = this.urgent?.() ?? this.takeMessage();
      if (!event) return;
      this.ready = false;
      this.reader?.next(event);
    }
  }

  private takeMessage(): Message | undefined {
    for (const queue of this.queues) {
      if (!queue.hasArrival()) continue;
      const room = this.roomFor(queue.peek());
      if (room.hasRoom()) return queue.take();
      room.wakeWhenRoom(this.process);
    }
    return undefined;
  }
}
