import { connectSwitch } from '../../interconnect/arbiter.js';
import { agentIsland, channelIsland } from '../../interconnect/crossbar.js';
import type { Queue } from '../../interconnect/queue.js';
import { lockAgentName } from '../../protocol/actor-names.js';
import type { Message, Request, Response } from '../../protocol/messages.js';
import { times } from '../../protocol/times.js';
import type { UnitContext } from '../wiring/unit-context.js';
import { LockAgent, type LockAgentReadout } from './lock-agent.js';

export interface ChannelReadout {
  readonly channel: number;
  readonly lockAgents: readonly LockAgentReadout[];
}

/** Lock Agents that share one port of the crossbar: one request in and one response out a cycle. */
export class LockChannel {
  readonly lockAgents: LockAgent[];
  readonly queues: Queue<Message>[];

  constructor(
    context: UnitContext,
    readonly channel: number,
  ) {
    const { settings, kernel, crossbar } = context;
    const island = channelIsland(channel);
    const requestArbiter = kernel.addProcess(island);
    const processes = times(settings.lockAgents, () => kernel.addProcess(island));
    const responseArbiter = kernel.addProcess(island);
    this.lockAgents = processes.map(
      (process, n) => new LockAgent(context, lockAgentName(channel, n), process, responseArbiter),
    );
    const inputs = this.lockAgents.map(({ input }) => input);
    const outputs = this.lockAgents.map(({ output }) => output);
    const inbound = times(settings.txnAgents, (from) =>
      crossbar.receivingEnd<Request>(agentIsland(from), requestArbiter),
    );
    const outbound = times(settings.txnAgents, (to) => crossbar.sendingEnd<Response>(island, agentIsland(to)));
    connectSwitch(requestArbiter, inbound, 'lockAgent', inputs);
    connectSwitch(responseArbiter, outputs, 'agent', outbound);
    this.queues = [...inbound, ...inputs, ...outputs];
  }

  readout(): ChannelReadout {
    return { channel: this.channel, lockAgents: this.lockAgents.map((lockAgent) => lockAgent.readout()) };
  }
}
