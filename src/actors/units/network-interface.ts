import { arbiter } from '../../interconnect/arbiter.js';
import { demultiplexer } from '../../interconnect/demultiplexer.js';
import { NETWORK_ISLAND } from '../../interconnect/islands.js';
import { Queue } from '../../interconnect/queue.js';
import { Inlet } from '../../interconnect/stream.js';
import type { Process } from '../../kernel/kernel.js';
import type { Message } from '../../protocol/messages.js';
import { times } from '../../protocol/times.js';
import type { UnitContext } from '../wiring/unit-context.js';
import { NetworkPort, type PortReadout } from './network-port.js';
import { RemoteAgent, type RemoteAgentReadout } from './remote-agent.js';

export interface NetworkReadout {
  readonly node: number;
  readonly port: PortReadout;
  /** The CPU baseline has none. */
  readonly remoteAgent?: RemoteAgentReadout;
}

/** All that a node has only when there are others: its port and its Remote Agent, joined to its crossbar. */
export class NetworkInterface {
  readonly port: NetworkPort;
  readonly remoteAgent: RemoteAgent;
  readonly queues: Queue<Message>[];
  private readonly name: string;
  private readonly node: number;

  /** The order in which the processes are made is their order within a cycle. */
  constructor(context: UnitContext) {
    const { settings, node, kernel, crossbar, probe } = context;
    const name = crossbar.wires.islandName(NETWORK_ISLAND);
    this.name = name;
    this.node = node;
    const process = (): Process => kernel.addProcess(NETWORK_ISLAND);
    const [agentsArbiter, channelsArbiter, receivingPort, packetReceiver] = times(4, process);
    const [remoteAgent, crossbarPort, packetSender, sendingPort] = times(4, process);
    const { agents, channels, wires } = crossbar;

    const toAgents = agents.map(() => new Inlet<Message>());
    crossbar.send(NETWORK_ISLAND, agents, toAgents);
    this.port = new NetworkPort(
      context,
      name,
      { receivingPort, packetReceiver, packetSender, sendingPort },
      (message) =>
        message.type === 'request' ? this.remoteAgent.requests : toAgents[message.agent - node * agents.length],
    );
    const { outgoing } = this.port;
    const toCrossbar = new Queue<Message>(`${name}.remoteAgent.out`, settings.responseQueueDepth, crossbarPort, probe);
    this.remoteAgent = new RemoteAgent(context, `${name}.remoteAgent`, remoteAgent, toCrossbar, outgoing.response);
    const { requests, responses } = this.remoteAgent;

    const fromAgents = wires.queuesFrom(agents, agentsArbiter);
    const fromChannels = wires.queuesFrom(channels, channelsArbiter);
    arbiter(fromAgents).subscribe(outgoing.request);
    arbiter(fromChannels).subscribe(responses);
    crossbar.send(NETWORK_ISLAND, channels, arbiter([toCrossbar]).pipe(demultiplexer('channel', channels.length)));
    this.queues = [...fromAgents, ...fromChannels, ...this.port.queues, requests, responses, toCrossbar];
  }

  readout(): NetworkReadout {
    return { node: this.node, port: this.port.readout(), remoteAgent: this.remoteAgent.readout() };
  }

  leftovers(): string[] {
    const { length } = this.port.batches.waiting();
    return [...this.remoteAgent.leftovers(), ...(length > 0 ? [`${this.name} has ${length} messages in batches`] : [])];
  }
}
