import type { Observable } from 'rxjs';
import type { Kernel } from '../../kernel/kernel.js';
import type { Probe } from '../../protocol/observed.js';
import type { Packet } from '../../protocol/packet.js';
import { linkJitter } from '../jitter.js';
import { Operator, type Stream } from '../stream.js';

export interface NetworkLinksSpec {
  readonly kernel: Kernel;
  readonly probe: Probe;
  readonly latencyCycles: number;
  /** The seed of extra delays. */
  readonly jitter: number | null;
}

/** Keeps the jitter of a pair of nodes apart from that of any link within a node. */
const pairNumber = ({ from, to }: Packet): number => -1 - (from * 256 + to);

class NetworkLinks extends Operator<Packet> {
  /** By the node that they lead to. */
  private readonly links: { jitter: (() => number) | undefined; lastArrival: number }[] = [];

  constructor(
    source: Observable<Packet>,
    private readonly spec: NetworkLinksSpec,
  ) {
    super(source);
  }

  next(packet: Packet): void {
    const { kernel, probe, latencyCycles, jitter } = this.spec;
    this.links[packet.to] ??= {
      jitter: jitter === null ? undefined : linkJitter(jitter, pairNumber(packet)),
      lastArrival: 0,
    };
    const link = this.links[packet.to];
    const arrival = packet.arrivesAt + latencyCycles + (link.jitter?.() ?? 0);
    packet.arrivesAt = link.lastArrival = Math.max(link.lastArrival, arrival);
    if (probe.wants.packet) {
      const messages = packet.messages.map((message) => ({ ...message }));
      probe.emit({ kind: 'packet', cycle: kernel.now, packet: { ...packet, messages } });
    }
    this.reader.next(packet);
  }
}

/** The links from one node to all others. As `link` does, it emits each packet at once and adds the delay to `arrivesAt`. */
export const networkLinks =
  (spec: NetworkLinksSpec) =>
  (source: Observable<Packet>): Stream<Packet> =>
    new NetworkLinks(source, spec);
