import { Subscription } from 'rxjs/internal/Subscription';
import type { Process } from '../kernel/kernel.js';
import type { Message } from '../protocol/messages.js';
import type { Queue } from './queue.js';
import { type Room, Sink, Stream } from './stream.js';

/**
 * The stream of several queues' messages to one machine, the earlier queue first. A message is offered only while
 * there is room where it leads. So the machine never stalls with one in hand, and one full output cannot stop the others.
 */
export class PriorityHandshake<E extends { readonly type: string } = never> extends Stream<Message | E> {
  ready = false;

  /** An `urgent` event goes before all messages. */
  constructor(
    private readonly process: Process,
    private readonly queues: readonly Queue<Message>[],
    private readonly leadsTo: (message: Message) => Room,
    private readonly urgent?: () => E | undefined,
  ) {
    super();
  }

  accept(): void {
    this.ready = true;
  }

  offer(): void {
    while (this.ready) {
      const event = this.urgent?.();
      const queue = event ? undefined : this.choose();
      if (!event && !queue) return;
      this.ready = false;
      if (event) this.reader.next(event);
      else queue?.pass();
    }
  }

  protected override connect(): Subscription {
    const connection = new Subscription();
    const onward = new Sink((message: Message) => this.reader.next(message));
    for (const queue of this.queues) connection.add(queue.subscribe(onward));
    return connection;
  }

  private choose(): Queue<Message> | undefined {
    for (const queue of this.queues) {
      if (!queue.hasArrival()) continue;
      const room = this.leadsTo(queue.peek());
      if (room.hasRoom()) return queue;
      room.wakeWhenRoom(this.process);
    }
    return undefined;
  }
}
