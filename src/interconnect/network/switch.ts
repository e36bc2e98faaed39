import type { Observable } from 'rxjs';
import type { Credits, Packet } from '../../protocol/packet.js';
import { Sink } from '../wire.js';

/** Where packets and credits are handed in: a node, or the way to the thread that has it. */
export interface NetworkEnd {
  deliverPacket(packet: Packet): void;
  deliverCredits(credits: Credits): void;
}

export interface NetworkStreams {
  readonly sending: Observable<Packet>;
  /** A receiving port sends credits back. */
  readonly receiving: Observable<Credits>;
}

class Route<T> extends Sink<T> {
  constructor(readonly next: (value: T) => void) {
    super();
  }
}

/** The one switch. It never blocks, and its delay is part of the network's latency: only the ports make packets wait. */
export class NetworkSwitch implements NetworkEnd {
  constructor(private readonly endOf: (node: number) => NetworkEnd) {}

  connect({ sending, receiving }: NetworkStreams): void {
    sending.subscribe(new Route((packet) => this.deliverPacket(packet)));
    receiving.subscribe(new Route((credits) => this.deliverCredits(credits)));
  }

  deliverPacket(packet: Packet): void {
    this.endOf(packet.to).deliverPacket(packet);
  }

  deliverCredits(credits: Credits): void {
    this.endOf(credits.to).deliverCredits(credits);
  }
}
