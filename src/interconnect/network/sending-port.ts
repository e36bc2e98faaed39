import type { Process } from '../../kernel/kernel.js';
import type { NetworkTiming } from '../../protocol/network.js';
import type { Probe } from '../../protocol/observed.js';
import type { Lane, Packet } from '../../protocol/packet.js';
import { linkJitter } from '../jitter.js';
import { Wire } from '../wire.js';
import { PortClock } from './port-clock.js';

/** Keeps the jitter of a pair of nodes apart from that of any link within a node. */
const pairNumber = ({ from, to }: Packet): number => -1 - (from * 256 + to);

/** A node's port towards the switch: a stream of packets, responses first, each stamped with the cycle of its arrival. */
export class SendingPort extends Wire<Packet> {
  readonly clock: PortClock;
  /** `messageCycles` sums, over all messages, the time from their packet's being ready to its last byte. */
  readonly counts = { packets: 0, messages: 0, bytes: 0, messageCycles: 0 };
  private readonly ready: Record<Lane, { packet: Packet; since: number }[]> = { request: [], response: [] };
  private readonly jitters: { next: () => number; lastArrival: number }[] = [];

  constructor(
    private readonly process: Process,
    private readonly timing: NetworkTiming,
    private readonly jitter: number | null,
    private readonly probe: Probe,
  ) {
    super();
    this.clock = new PortClock(timing.bytesPerCycle);
    process.run = () => this.run();
  }

  send(packet: Packet): void {
    const { now } = this.process.kernel;
    this.ready[packet.lane].push({ packet, since: now });
    this.process.wakeAt(Math.max(now, this.clock.freeInCycle));
  }

  run(): void {
    const { ready, clock, counts, probe } = this;
    const { now } = this.process.kernel;
    while (clock.freeInCycle <= now) {
      const next = ready.response.shift() ?? ready.request.shift();
      if (!next) return;
      const { packet, since } = next;
      const sentAt = clock.pass(packet.bytes, now);
      packet.arrivesAt = this.withJitter(packet, sentAt + this.timing.latencyCycles);
      counts.packets++;
      counts.messages += packet.messages.length;
      counts.bytes += packet.bytes;
      counts.messageCycles += (sentAt - since) * packet.messages.length;
      if (probe.wants.packet) {
        const messages = packet.messages.map((message) => ({ ...message }));
        probe.emit({ kind: 'packet', cycle: now, packet: { ...packet, messages } });
      }
      this.reader?.next(packet);
    }
    if (ready.response.length + ready.request.length > 0) this.process.wakeAt(clock.freeInCycle);
  }

  private withJitter(packet: Packet, arrival: number): number {
    if (this.jitter === null) return arrival;
    this.jitters[packet.to] ??= { next: linkJitter(this.jitter, pairNumber(packet)), lastArrival: 0 };
    const pair = this.jitters[packet.to];
    pair.lastArrival = Math.max(pair.lastArrival, arrival + pair.next());
    return pair.lastArrival;
  }
}
