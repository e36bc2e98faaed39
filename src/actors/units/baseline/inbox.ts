import { linkJitter } from '../../../interconnect/jitter.js';
import { Queue } from '../../../interconnect/queue.js';
import { type Destination, ENDLESS_ROOM, type Room } from '../../../interconnect/stream.js';
import type { Kernel, Process } from '../../../kernel/kernel.js';
import type { Message } from '../../../protocol/messages.js';
import { policyOf } from '../../../protocol/policy.js';
import type { Settings } from '../../../protocol/settings.js';
import { baselineTiming } from '../../../protocol/timing.js';
import type { NodeContext } from '../../wiring/unit-context.js';

/** More than a node has islands. */
const JITTER_STREAMS_PER_NODE = 4096;
/** A wound, the answer to a Get and the acknowledgement of an End may all be on their way from one server. */
const PLACES_WITH_WOUNDS = 3;

/** The most messages that can be under way from one client or server to another. */
export const mostUnderWay = (settings: Settings): number => (policyOf(settings).wounds ? PLACES_WITH_WOUNDS : 1);

/** Where the messages for one client or server arrive, in order. Each sender has its places there, so it is never full. */
export class Inbox<M extends Message> implements Destination<M> {
  readonly queue: Queue<M>;
  private readonly kernel: Kernel;
  private readonly messageCycles: number;
  private readonly jitter: (() => number) | undefined;
  private lastArrival = 0;

  constructor({ settings, node, kernel, probe }: NodeContext, owner: string, reader: Process, senders: number) {
    this.queue = new Queue(`${owner}.inbox`, senders * mostUnderWay(settings), reader, probe);
    this.kernel = kernel;
    this.messageCycles = baselineTiming(settings).messageCycles;
    const stream = node * JITTER_STREAMS_PER_NODE + reader.island;
    this.jitter = settings.jitter === null ? undefined : linkJitter(settings.jitter, stream);
  }

  roomFor(): Room {
    return ENDLESS_ROOM;
  }

  next(message: M): void {
    const arrival = this.kernel.now + this.messageCycles + (this.jitter ? this.jitter() : 0);
    if (arrival > this.lastArrival) this.lastArrival = arrival;
    message.arrivesAt = this.lastArrival;
    this.queue.next(message);
  }
}
