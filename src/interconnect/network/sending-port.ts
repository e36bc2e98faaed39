import type { Observable } from 'rxjs';
import type { Process } from '../../kernel/kernel.js';
import type { Lane, Packet } from '../../protocol/packet.js';
import { Operator } from '../stream.js';
import { PortClock } from './port-clock.js';

export class SendingPort extends Operator<Packet> {
  readonly clock: PortClock;
  /** `messageCycles` sums, over all messages, the time from their packet's being ready to its last byte. */
  readonly counts = { packets: 0, messages: 0, bytes: 0, messageCycles: 0 };
  private readonly ready: Record<Lane, { packet: Packet; since: number }[]> = { request: [], response: [] };
  private completing = false;

  constructor(
    source: Observable<Packet>,
    private readonly process: Process,
    bytesPerCycle: number,
  ) {
    super(source);
    this.clock = new PortClock(bytesPerCycle);
    process.run = () => this.run();
  }

  next(packet: Packet): void {
    const { now } = this.process.kernel;
    this.ready[packet.lane].push({ packet, since: now });
    this.process.wakeAt(Math.max(now, this.clock.freeInCycle));
  }

  /** The packets that are ready leave first. */
  override complete(): void {
    this.completing = true;
    this.process.wakeAt(this.process.kernel.now);
  }

  private run(): void {
    const { ready, clock, counts } = this;
    const { now } = this.process.kernel;
    while (clock.freeInCycle <= now) {
      const next = ready.response.shift() ?? ready.request.shift();
      if (!next) break;
      const { packet, since } = next;
      packet.arrivesAt = clock.pass(packet.bytes, now);
      counts.packets++;
      counts.messages += packet.messages.length;
      counts.bytes += packet.bytes;
      counts.messageCycles += (packet.arrivesAt - since) * packet.messages.length;
      this.reader.next(packet);
    }
    if (ready.response.length + ready.request.length > 0) this.process.wakeAt(clock.freeInCycle);
    else if (this.completing) super.complete();
  }
}

/**
 * A node's port towards the switch. It takes one packet at a time, responses first, and emits each as its first byte
 * leaves, with the cycle of its last byte in `arrivesAt`.
 */
export const sendingPort =
  (process: Process, bytesPerCycle: number) =>
  (source: Observable<Packet>): SendingPort =>
    new SendingPort(source, process, bytesPerCycle);
