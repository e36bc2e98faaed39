import { agentIsland, channelIsland, NETWORK_ISLAND } from '../../interconnect/islands.js';
import type { Queue } from '../../interconnect/queue.js';
import type { Message } from '../../protocol/messages.js';
import { times } from '../../protocol/times.js';
import type { Engine } from '../engines/engine.js';
import { scheduleProbe } from '../probes/probe-schedule.js';
import type { UnitContext } from '../wiring/unit-context.js';
import { type ChannelReadout, LockChannel } from './lock-channel.js';
import { NetworkInterface, type NetworkReadout } from './network-interface.js';
import type { NetworkPort } from './network-port.js';
import type { NodePart, NodeUnits } from './node-units.js';
import { TransactionAgent } from './transaction-agent.js';

/** One FPGA: Transaction Agents and channels round a crossbar, and among several nodes a network interface. */
export class FpgaUnits implements NodeUnits {
  readonly txnUnits: TransactionAgent[];
  readonly channels: LockChannel[];
  readonly network: NetworkInterface | undefined;
  readonly port: NetworkPort | undefined;
  readonly queues: Queue<Message>[] = [];

  constructor(context: UnitContext, engine: Engine, part?: NodePart) {
    const { settings, runAhead, ownLinks } = context;
    const { wires } = context.crossbar;
    const build = <U extends { queues: Queue<Message>[] }>(island: number, make: () => U): U[] => {
      if (part && !part.islands.includes(island)) return [];
      const prefix = `${wires.islandName(island)}.`;
      scheduleProbe(context, engine, island, prefix, () => [...unit.queues, ...wires.linksFrom(island)]);
      const unit = make();
      this.queues.push(...unit.queues);
      return [unit];
    };
    this.txnUnits = times(settings.txnAgents, (n) =>
      build(agentIsland(n), () => new TransactionAgent(context, n)),
    ).flat();
    this.channels = times(settings.channels, (n) => build(channelIsland(n), () => new LockChannel(context, n))).flat();
    [this.network] = settings.nodes > 1 ? build(NETWORK_ISLAND, () => new NetworkInterface(context)) : [];
    wires.connect(part?.wayTo, runAhead.links && !ownLinks.delaysCrossbar);
    this.port = this.network?.port;
  }

  channelReadouts(): ChannelReadout[] {
    return this.channels.map((channel) => channel.readout());
  }

  networkReadout(): NetworkReadout | undefined {
    return this.network?.readout();
  }

  leftovers(): string[] {
    const lockAgents = this.channels.flatMap((channel) => channel.lockAgents);
    return [...this.txnUnits, ...lockAgents, this.network].flatMap((unit) => unit?.leftovers() ?? []);
  }
}
