import { connectSwitch } from '../../interconnect/arbiter.js';
import { agentIsland, channelIsland, NETWORK_ISLAND } from '../../interconnect/crossbar.js';
import type { Queue } from '../../interconnect/queue.js';
import type { Message, Request, Response } from '../../protocol/messages.js';
import { times } from '../../protocol/times.js';
import type { UnitContext } from '../wiring/unit-context.js';
import { LockAgent, type LockAgentReadout } from './lock-agent.js';

export interface ChannelReadout {
  readonly node: number;
  readonly channel: number;
  readonly lockAgents: readonly LockAgentReadout[];
}

/** Lock Agents that share one port of the crossbar: one request in and one response out a cycle. */
export class LockChannel {
  readonly lockAgents: LockAgent[];
  readonly queues: Queue<Message>[];
  readonly node: number;

  constructor(
    context: UnitContext,
    readonly channel: number,
  ) {
    const { settings, node, kernel, crossbar } = context;
    this.node = node;
    const island = channelIsland(channel);
    const requestArbiter = kernel.addProcess(island);
    const processes = times(settings.lockAgents, () => kernel.addProcess(island));
    const responseArbiter = kernel.addProcess(island);
    this.lockAgents = processes.map(
      (process, n) => new LockAgent(context, `${crossbar.islandName(island)}.L${n}`, process, responseArbiter),
    );
    const inputs = this.lockAgents.map(({ input }) => input);
    const outputs = this.lockAgents.map(({ output }) => output);
    const inbound = times(settings.txnAgents, (from) =>
      crossbar.receivingEnd<Request>(agentIsland(from), requestArbiter),
    );
    const outbound = times(settings.txnAgents, (to) => crossbar.sendingEnd<Response>(island, agentIsland(to)));
    const several = settings.nodes > 1;
    if (several) inbound.push(crossbar.receivingEnd<Request>(NETWORK_ISLAND, requestArbiter));
    const wayOut = several ? { node, outlet: crossbar.sendingEnd<Response>(island, NETWORK_ISLAND) } : undefined;
    connectSwitch(
      requestArbiter,
      inbound,
      'lockAgent',
      this.lockAgents.map(({ handshake }) => handshake),
    );
    connectSwitch(responseArbiter, outputs, 'agent', outbound, wayOut);
    this.queues = [...inbound, ...inputs, ...outputs];
  }

  readout(): ChannelReadout {
    return {
      node: this.node,
      channel: this.channel,
      lockAgents: this.lockAgents.map((lockAgent) => lockAgent.readout()),
    };
  }
}
