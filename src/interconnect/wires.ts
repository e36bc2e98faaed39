import type { Kernel, Process } from '../kernel/kernel.js';
import { nodePrefix } from '../protocol/actor-names.js';
import type { Message } from '../protocol/messages.js';
import type { Probe } from '../protocol/observed.js';
import type { CrossbarLinkName } from '../protocol/queue-names.js';
import type { Settings } from '../protocol/settings.js';
import { timingOf } from '../protocol/timing.js';
import type { CreditSpec } from './credit-gate.js';
import { ISLANDS, localName, NETWORK_ISLAND } from './islands.js';
import { linkJitter } from './jitter.js';
import type { Link, LinkSpec } from './link.js';
import { LinkQueue } from './link-queue.js';
import { Sink, Stream } from './stream.js';

/** Where the traffic of links is handed in: a node's wires, or the way to the thread that has their other end. */
export interface LinkEnds {
  deliverMessage(link: number, message: Message): void;
  deliverCredit(link: number, departedAt: number): void;
}

/** One way between two islands. This thread has either end of it, or both. */
export interface Wire extends LinkSpec, CreditSpec {
  readonly from: number;
  readonly to: number;
  readonly credits: Stream<number>;
  messages?: Link<Message>;
  queue?: LinkQueue<Message>;
}

const wireNumber = (from: number, to: number): number => from * ISLANDS + to;

/** The wires of one node's crossbar. They join the sending end of each link to its queue, also in another thread. */
export class Wires implements LinkEnds {
  private readonly wires = new Map<number, Wire>();

  constructor(
    private readonly settings: Settings,
    private readonly kernel: Kernel,
    private readonly probe: Probe,
    private readonly node: number,
  ) {}

  /** Actors' and queues' names begin with it. */
  islandName(island: number): string {
    return nodePrefix(this.settings, this.node) + localName(island);
  }

  between(from: number, to: number): Wire {
    const { settings, kernel, probe } = this;
    const wire = this.wires.get(wireNumber(from, to)) ?? {
      name: `${this.islandName(from)}>${localName(to)}` as CrossbarLinkName,
      from,
      to,
      kernel,
      probe,
      depth: settings.queueDepth,
      latencyCycles: timingOf(settings).linkCycles,
      jitter: settings.jitter === null ? undefined : linkJitter(settings.jitter, this.jitterStream(from, to)),
      credits: new Stream<number>(),
    };
    this.wires.set(wireNumber(from, to), wire);
    return wire;
  }

  /** The queues at the far ends of the links from `senders` to the island of the arbiter that reads them. */
  queuesFrom<M extends Message>(senders: readonly number[], arbiter: Process): LinkQueue<M>[] {
    return senders.map((from) => {
      const wire = this.between(from, arbiter.island);
      wire.queue = new LinkQueue(wire.name, wire.depth, arbiter, this.probe);
      wire.queue.credits = wire.credits;
      return wire.queue as unknown as LinkQueue<M>;
    });
  }

  linksFrom(island: number): Link<Message>[] {
    const wires = [...this.wires.values()].filter(({ from }) => from === island);
    return wires.sort((a, b) => a.to - b.to).flatMap(({ messages }) => messages ?? []);
  }

  /**
   * Joins the ends, once all islands of this thread have made theirs. Messages can pass early only where all links are
   * here and equally long: those that are sent in different cycles then cannot arrive together.
   */
  connect(wayTo: ((island: number) => LinkEnds) | undefined, mayPassEarly: boolean): void {
    const lastSenders = mayPassEarly && !wayTo && this.settings.jitter === null ? this.lastSenders() : undefined;
    for (const [number, { from, to, messages, queue, credits }] of this.wires) {
      if (queue) queue.lastSender = lastSenders?.get(to);
      if (messages) messages.subscribe(queue ?? new Sink((message) => wayTo?.(to).deliverMessage(number, message)));
      else credits.subscribe(new Sink((cycle) => wayTo?.(from).deliverCredit(number, cycle)));
    }
  }

  deliverMessage(link: number, message: Message): void {
    this.wires.get(link)?.queue?.next(message);
  }

  deliverCredit(link: number, departedAt: number): void {
    this.wires.get(link)?.credits.reader.next(departedAt);
  }

  /** For each island, the rank of the last process that can send to it. */
  private lastSenders(): Map<number, number> {
    const last = new Map<number, number>();
    for (const { from, to } of this.wires.values()) last.set(to, Math.max(from, last.get(to) ?? 0));
    return new Map([...last].map(([to, from]) => [to, this.kernel.lastRankOf(from)]));
  }

  private jitterStream(from: number, to: number): number {
    const within = Math.max(from, to) === NETWORK_ISLAND ? 2048 + wireNumber(from, to) : from * NETWORK_ISLAND + to;
    return this.node * 4096 + within;
  }
}
