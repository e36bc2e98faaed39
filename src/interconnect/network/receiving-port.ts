import type { Process } from '../../kernel/kernel.js';
import type { Message } from '../../protocol/messages.js';
import type { NetworkTiming } from '../../protocol/network.js';
import type { Credits, Lane, Packet } from '../../protocol/packet.js';
import type { Queue } from '../queue.js';
import { Stream } from '../stream.js';
import { PortClock } from './port-clock.js';

/** A node's port from the switch. It fills the two receive buffers, and is a stream of the credits that go back. */
export class ReceivingPort extends Stream<Credits> {
  readonly clock: PortClock;
  /** Over all messages, the time from their packet's arrival to its last byte. */
  messageCycles = 0;
  /** By arrival and then by sender, so that it does not matter in which order threads hand them in. */
  readonly onTheWire: Packet[] = [];
  private readonly buffered: Record<Lane, Packet[]> = { request: [], response: [] };

  constructor(
    private readonly process: Process,
    private readonly timing: NetworkTiming,
    private readonly buffers: Readonly<Record<Lane, Queue<Message>>>,
  ) {
    super();
    this.clock = new PortClock(timing.bytesPerCycle);
    process.run = () => this.run();
  }

  expect(packet: Packet): void {
    const { arrivesAt, from } = packet;
    const before = this.onTheWire.findLastIndex((it) => (it.arrivesAt - arrivesAt || it.from - from) <= 0);
    this.onTheWire.splice(before + 1, 0, packet);
    if (before < 0) this.process.wakeAt(arrivesAt);
  }

  run(): void {
    const { onTheWire, process } = this;
    const { now } = process.kernel;
    while (onTheWire[0]?.arrivesAt === now) {
      const packet = onTheWire.shift() as Packet;
      const receivedAt = this.clock.pass(packet.bytes, now);
      this.messageCycles += (receivedAt - now) * packet.messages.length;
      this.buffered[packet.lane].push(packet);
      for (const message of packet.messages) {
        message.arrivesAt = receivedAt;
        this.buffers[packet.lane].next(message);
      }
    }
    if (onTheWire.length > 0) process.wakeAt(onTheWire[0].arrivesAt);
  }

  endsPacket(message: Message): boolean {
    return this.buffered[message.type][0].messages.at(-1) === message;
  }

  /** Credits take the network's latency, but none of its bandwidth. */
  returnCredits({ type: lane }: Message): void {
    const { from, to, messages } = this.buffered[lane].shift() as Packet;
    const arrivesAt = this.process.kernel.now + this.timing.latencyCycles;
    this.reader.next({ from: to, to: from, lane, count: messages.length, arrivesAt });
  }
}
