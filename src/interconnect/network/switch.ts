import type { Credits, Packet } from '../../protocol/packet.js';
import { Sink, type Stream } from '../stream.js';

/** Where packets and credits are handed in: a node, or the way to the thread that has it. */
export interface NetworkEnd {
  deliverPacket(packet: Packet): void;
  deliverCredits(credits: Credits): void;
}

/** What a node sends. */
export interface NetworkStreams {
  readonly packets: Stream<Packet>;
  readonly credits: Stream<Credits>;
}

/** The one switch. It never blocks, and its delay is part of the network's latency: only the ports make packets wait. */
export class NetworkSwitch implements NetworkEnd {
  constructor(private readonly endOf: (node: number) => NetworkEnd) {}

  connect({ packets, credits }: NetworkStreams): void {
    packets.subscribe(new Sink((packet) => this.deliverPacket(packet)));
    credits.subscribe(new Sink((returned) => this.deliverCredits(returned)));
  }

  deliverPacket(packet: Packet): void {
    this.endOf(packet.to).deliverPacket(packet);
  }

  deliverCredits(credits: Credits): void {
    this.endOf(credits.to).deliverCredits(credits);
  }
}
