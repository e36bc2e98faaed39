import type { Kernel, Process } from '../kernel/kernel.js';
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
const ISLANDS = 2 * MAX_AGENTS;

export const agentIsland = (agent: number): number => agent;
export const isAgentIsland = (island: number): boolean => island < FIRST_CHANNEL;
export const channelIsland = (channel: number): number => FIRST_CHANNEL + channel;

/** `A0` for a Transaction Agent, `C0` for a channel. Names of actors and queues begin with it. */
export function islandName(island: number): string {
  return island < FIRST_CHANNEL ? `A${island}` : `C${island - FIRST_CHANNEL}`;
}

/** Carries the traffic of the links whose other end lives in another thread. */
export interface RemoteEnds {
  sendMessage(island: number, link: number, message: Message): void;
  sendCredit(island: number, link: number, departedAt: number): void;
}

const linkNumber = (from: number, to: number): number => from * ISLANDS + to;
const linkName = (from: number, to: number): string => `${islandName(from)}>${islandName(to)}`;

class FarEnd extends Sink<Message> {
  constructor(private readonly queue: Queue<Message>) {
    super();
  }

  next(message: Message): void {
    this.queue.receive(message);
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

/** The A×C crossbar's links, one each way between every agent and channel, as far as they touch this thread. */
export class Crossbar {
  private readonly senders = new Map<number, Link<Message>>();
  private readonly receivers = new Map<number, Queue<Message>>();

  constructor(
    private readonly settings: Settings,
    private readonly kernel: Kernel,
    private readonly probe: Probe,
  ) {}

  sendingEnd<M extends Message>(from: number, to: number): Link<M> {
    const { jitter, queueDepth } = this.settings;
    const spec = {
      name: linkName(from, to),
      latencyCycles: timingOf(this.settings).linkCycles,
      credits: queueDepth,
      jitter: jitter === null ? undefined : linkJitter(jitter, linkNumber(from, to)),
    };
    const link = new Link<M>(spec, this.kernel, this.probe);
    this.senders.set(linkNumber(from, to), link);
    return link;
  }

  receivingEnd<M extends Message>(from: number, reader: Process): Queue<M> {
    const queue = new Queue<M>(linkName(from, reader.island), this.settings.queueDepth, reader, this.probe);
    this.receivers.set(linkNumber(from, reader.island), queue);
    return queue;
  }

  linksFrom(island: number): Link<Message>[] {
    return [...this.senders].flatMap(([number, link]) => (Math.floor(number / ISLANDS) === island ? [link] : []));
  }

  /** Joins the ends, once all islands of this thread have made theirs. */
  connect(remote: RemoteEnds | undefined): void {
    for (const [number, link] of this.senders) {
      const queue = this.receivers.get(number);
      if (queue) link.subscribe(new FarEnd(queue));
      else link.subscribe((message) => remote?.sendMessage(number % ISLANDS, number, message));
    }
    for (const [number, { departures }] of this.receivers) {
      const link = this.senders.get(number);
      if (link) departures.subscribe(new CreditLine(link));
      else departures.subscribe((cycle) => remote?.sendCredit(Math.floor(number / ISLANDS), number, cycle));
    }
  }

  deliverMessage(link: number, message: Message): void {
    this.receivers.get(link)?.receive(message);
  }

  deliverCredit(link: number, departedAt: number): void {
    this.senders.get(link)?.returnCredit(departedAt);
  }
}
