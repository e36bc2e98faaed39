import type { Process } from '../kernel/kernel.js';
import type { AnyResponse, Message, Request, Response } from '../protocol/messages.js';
import type { Settings } from '../protocol/settings.js';
import { times } from '../protocol/times.js';
import { arbiter } from './arbiter.js';
import { creditGate } from './credit-gate.js';
import { demultiplexer } from './demultiplexer.js';
import { agentIsland, channelIsland, NETWORK_ISLAND } from './islands.js';
import { link } from './link.js';
import type { OwnLinks } from './own-links.js';
import type { Queue } from './queue.js';
import { type MachineQueueSpec, requestQueue, responseQueue } from './response-queue.js';
import type { Stream } from './stream.js';
import type { Wires } from './wires.js';

/**
 * One node's crossbar. Each Transaction Agent has a link to each channel and one back, and each link ends in a queue.
 *
 *          Transaction Agent                         channel
 *   senders ─▶ arbiter ─▶ demultiplexer ══ links ═▶ arbiter ─▶ demultiplexer ─▶ request queues
 *                                                                                     ▼
 *   receiver ◀─ response queue ◀─ arbiter ◀═ links ══ demultiplexer ◀─ arbiter ◀─ Lock Agents
 *
 * Every stream keeps its order, so the responses of one Lock Agent reach an agent in the order in which it gave them.
 * Those of two Lock Agents can overtake each other. A demultiplexer parts the requests, each then waits in another queue
 * for a Lock Agent that takes its own time, and the arbiters merge the responses by turns, not by age.
 *
 * Unlike plain RxJS, these streams push back: a writer asks `roomFor` before it calls `next` (see stream.ts). Where a queue
 * lets a message pass early, at once or ahead, that is for speed alone, and changes no cycle and no order.
 */
export class Crossbar {
  readonly agents: number[];
  readonly channels: number[];
  /** Among several nodes, the network's island is one more channel to the agents, and one more agent to the channels. */
  private readonly network: number[];
  private readonly node: number | undefined;

  constructor(
    readonly wires: Wires,
    private readonly ownLinks: OwnLinks,
    { txnAgents, channels, nodes }: Settings,
    node: number,
  ) {
    this.agents = times(txnAgents, agentIsland);
    this.channels = times(channels, channelIsland);
    this.network = nodes > 1 ? [NETWORK_ISLAND] : [];
    this.node = nodes > 1 ? node : undefined;
  }

  /** The agent's two senders share one port. Among several nodes, it returns the requests for the others. */
  requestsFromAgent(agent: number, senders: readonly Queue<Request>[]): Stream<Request> | undefined {
    const ways = arbiter(senders).pipe(demultiplexer('channel', this.channels.length, this.node));
    this.send(agent, this.channels, ways);
    return ways[this.channels.length];
  }

  /** `links` are the queues at the ends of the agents' links. Each Lock Agent subscribes to one of `queues`. */
  requestsToLockAgents(port: Process, inputs: readonly MachineQueueSpec[]) {
    const links = this.wires.queuesFrom<Request>([...this.agents, ...this.network], port);
    const ways = arbiter(links).pipe(demultiplexer('lockAgent', inputs.length));
    return { links, queues: ways.map((way, n) => way.pipe(requestQueue(inputs[n]))) };
  }

  /** Here a quick Lock Agent's response can pass that of a slower one in the same channel. */
  responsesFromLockAgents(channel: number, outputs: readonly Queue<Response>[]): void {
    const ways = arbiter(outputs).pipe(demultiplexer('agent', this.agents.length, this.node));
    this.send(channel, [...this.agents, ...this.network], ways);
  }

  /** Here one channel's response can pass another's. The Response Receiver subscribes to `queue`. */
  responsesToAgent(port: Process, input: MachineQueueSpec) {
    const links = this.wires.queuesFrom<AnyResponse>([...this.channels, ...this.network], port);
    return { links, queue: arbiter(links).pipe(responseQueue(input)) };
  }

  /** Puts each stream on the link to its island. Credits flow back against it, and a user may add an operator. */
  send<M extends Message>(from: number, islands: readonly number[], streams: readonly Stream<M>[]): void {
    islands.forEach((to, n) => {
      const wire = this.wires.between(from, to);
      wire.messages = streams[n].pipe(creditGate(wire), this.ownLinks.on(wire), link(wire));
    });
  }
}
