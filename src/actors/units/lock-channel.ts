import { channelIsland } from '../../interconnect/islands.js';
import type { Queue } from '../../interconnect/queue.js';
import type { Message } from '../../protocol/messages.js';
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
    const { settings, node, kernel, probe, crossbar } = context;
    this.node = node;
    const island = channelIsland(channel);
    const requestArbiter = kernel.addProcess(island);
    const processes = times(settings.lockAgents, () => kernel.addProcess(island));
    const responseArbiter = kernel.addProcess(island);
    const nameOf = (n: number): string => `${crossbar.wires.islandName(island)}.L${n}`;
    const { links, queues } = crossbar.requestsToLockAgents(
      requestArbiter,
      processes.map((process, n) => ({ name: `${nameOf(n)}.in`, depth: settings.queueDepth, process, probe })),
    );
    this.lockAgents = queues.map((input, n) => new LockAgent(context, nameOf(n), input, responseArbiter));
    const outputs = this.lockAgents.map(({ output }) => output);
    crossbar.responsesFromLockAgents(island, outputs);
    this.queues = [...links, ...queues, ...outputs];
  }

  readout(): ChannelReadout {
    return {
      node: this.node,
      channel: this.channel,
      lockAgents: this.lockAgents.map((lockAgent) => lockAgent.readout()),
    };
  }
}
