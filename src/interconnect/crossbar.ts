import type { Kernel, Process } from '../kernel/kernel.js';
import { nodePrefix } from '../protocol/actor-names.js';
import { MAX_AGENTS } from '../protocol/limits.js';
import type { Message } from '../protocol/messages.js';
import type { Probe } from '../protocol/observed.js';
import type { Settings } from '../protocol/settings.js';
import { timingOf } from '../protocol/timing.js';
import { linkJitter } from './jitter.js';
import { Link } from './link.js';
import { Queue } from './queue.js';
import { Sink } from './wire.js';

const FIRST_CHANNEL = MAX_AGENTS;
/** The Remote Agent and the port to the switch. It is one more channel to the agents, and one more agent to the channels. */
export const NETWORK_ISLAND = 2 * MAX_AGENTS;
const ISLANDS = NETWORK_ISLAND + 1;

export const agentIsland = (agent: number): number => agent;
export const channelIsland = (channel: number): number => FIRST_CHANNEL + channel;

function localName(island: number): string {
  if (island === NETWORK_ISLAND) return 'net';
  return island < FIRST_CHANNEL ? `A${island}` : `C${island - FIRST_CHANNEL}`;
}

/** Where the traffic of links is handed in: a crossbar, or the way to the thread that has their other end. */
export interface LinkEnds {
  deliverMessage(link: number, message: Message): void;
  deliverCredit(link: number, departedAt: number): void;
}

const linkNumber = (from: number, to: number): number => from * ISLANDS + to;

class FarEnd extends Sink<Message> {
  /** Without `lastSender` no message is passed ahead. */
  constructor(
    private readonly queue: Queue<Message>,
    private readonly lastSender: number | undefined,
  ) {
    super();
  }

  next(message: Message): void {
    if (this.lastSender === undefined) this.queue.receive(message);
    else this.queue.receiveAhead(message, this.lastSender);
  }
}

class CreditLine extends Sink<number> {
  constructor(private readonly link: Link<Message>) {
    super();
  }

  next(departedAt: number): void {
    this.link.returnCredit(departedAt);
  }
}

/** One node's A×C crossbar: its links, one each way between every agent and channel, as far as they touch this thread. */
export class Crossbar implements LinkEnds {
  private readonly senders = new Map<number, Link<Message>>();
  private readonly receivers = new Map<number, Queue<Message>>();

  constructor(
    private readonly settings: Settings,
    private readonly kernel: Kernel,
    private readonly probe: Probe,
    private readonly node = 0,
  ) {}

  /** `A0` for a Transaction Agent, `C0` for a channel, or `net`, behind the node. Actors' and queues' names begin with it. */
  islandName(island: number): string {
    return nodePrefix(this.settings, this.node) + localName(island);
  }

  sendingEnd<M extends Message>(from: number, to: number): Link<M> {
    const { jitter, queueDepth } = this.settings;
    const spec = {
      name: this.linkName(from, to),
      latencyCycles: timingOf(this.settings).linkCycles,
      credits: queueDepth,
      jitter: jitter === null ? undefined : linkJitter(jitter, this.jitterStream(from, to)),
    };
    const link = new Link<M>(spec, this.kernel, this.probe);
    this.senders.set(linkNumber(from, to), link);
    return link;
  }

  receivingEnd<M extends Message>(from: number, reader: Process): Queue<M> {
    const queue = new Queue<M>(this.linkName(from, reader.island), this.settings.queueDepth, reader, this.probe);
    this.receivers.set(linkNumber(from, reader.island), queue);
    return queue;
  }

  linksFrom(island: number): Link<Message>[] {
    return [...this.senders].flatMap(([number, link]) => (Math.floor(number / ISLANDS) === island ? [link] : []));
  }

  /**
   * Joins the ends, once all islands of this thread have made theirs. Messages can be passed ahead only where all links
   * are here and equally long: those that are sent in different cycles then cannot arrive together.
   */
  connect(wayTo: ((island: number) => LinkEnds) | undefined, mayRunAhead: boolean): void {
    const lastSenders = mayRunAhead && !wayTo && this.settings.jitter === null ? this.lastSenders() : undefined;
    for (const [number, link] of this.senders) {
      const queue = this.receivers.get(number);
      if (queue) link.subscribe(new FarEnd(queue, lastSenders?.get(number % ISLANDS)));
      else link.subscribe((message) => wayTo?.(number % ISLANDS).deliverMessage(number, message));
    }
    for (const [number, queue] of this.receivers) {
      const link = this.senders.get(number);
      if (link) queue.subscribe(new CreditLine(link));
      else queue.subscribe((cycle) => wayTo?.(Math.floor(number / ISLANDS)).deliverCredit(number, cycle));
    }
  }

  deliverMessage(link: number, message: Message): void {
    this.receivers.get(link)?.receive(message);
  }

  deliverCredit(link: number, departedAt: number): void {
    this.senders.get(link)?.returnCredit(departedAt);
  }

  /** For each island, the last process that can send to it. Islands make their links in their order, so the last one wins. */
  private lastSenders(): Map<number, number> {
    const islands = new Map([...this.senders.keys()].map((link) => [link % ISLANDS, Math.floor(link / ISLANDS)]));
    return new Map([...islands].map(([to, from]) => [to, this.kernel.lastRankOf(from)]));
  }

  private linkName(from: number, to: number): string {
    return `${this.islandName(from)}>${localName(to)}`;
  }

  private jitterStream(from: number, to: number): number {
    const within = Math.max(from, to) === NETWORK_ISLAND ? 2048 + linkNumber(from, to) : from * NETWORK_ISLAND + to;
    return this.node * 4096 + within;
  }
}
