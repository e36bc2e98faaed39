import {
  agentIsland,
  type Crossbar,
  channelIsland,
  type LinkEnds,
  NETWORK_ISLAND,
} from '../../interconnect/crossbar.js';
import type { Queue } from '../../interconnect/queue.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Message } from '../../protocol/messages.js';
import { times } from '../../protocol/times.js';
import type { Engine } from '../engines/engine.js';
import { scheduleProbe } from '../probes/probe-schedule.js';
import type { ActorRegistry } from '../wiring/actor-registry.js';
import type { UnitContext } from '../wiring/unit-context.js';
import { BaselineUnits } from './baseline/baseline-units.js';
import type { Client } from './baseline/client.js';
import { LockChannel } from './lock-channel.js';
import { NetworkInterface, type NetworkReadout } from './network-interface.js';
import type { NetworkPort } from './network-port.js';
import { TransactionAgent } from './transaction-agent.js';

/** What runs transactions: a Transaction Agent, or a client of the baseline. */
export type TxnUnit = TransactionAgent | Client;

/** The islands of a node that live in this thread, and the way to the others. */
export interface NodePart {
  readonly islands: readonly number[];
  wayTo(island: number): LinkEnds;
}

/** One FPGA with agents and channels round a crossbar, or one CPU with clients and servers. It has a clock of its own. */
export class Node {
  readonly kernel: Kernel;
  readonly crossbar: Crossbar;
  readonly registry: ActorRegistry;
  readonly agents: TransactionAgent[] = [];
  readonly channels: LockChannel[] = [];
  readonly network: NetworkInterface | undefined;
  /** On `cpu`, instead of those three. */
  readonly baseline: BaselineUnits | undefined;
  readonly number: number;
  readonly queues: Queue<Message>[] = [];

  constructor(context: UnitContext, engine: Engine, part?: NodePart) {
    const { settings, node, kernel, crossbar, registry, mayRunAhead } = context;
    this.kernel = kernel;
    this.crossbar = crossbar;
    this.registry = registry;
    this.number = node;
    if (settings.platform === 'cpu') {
      scheduleProbe(context, engine, 0, '', () => this.queues);
      this.baseline = new BaselineUnits(context);
      this.queues.push(...this.baseline.queues);
      this.start(engine);
      return;
    }
    const build = <U extends { queues: Queue<Message>[] }>(island: number, make: () => U): U[] => {
      if (part && !part.islands.includes(island)) return [];
      const prefix = `${crossbar.islandName(island)}.`;
      scheduleProbe(context, engine, island, prefix, () => [...unit.queues, ...crossbar.linksFrom(island)]);
      const unit = make();
      this.queues.push(...unit.queues);
      return [unit];
    };
    this.agents = times(settings.txnAgents, (n) =>
      build(agentIsland(n), () => new TransactionAgent(context, n)),
    ).flat();
    this.channels = times(settings.channels, (n) => build(channelIsland(n), () => new LockChannel(context, n))).flat();
    [this.network] = settings.nodes > 1 ? build(NETWORK_ISLAND, () => new NetworkInterface(context)) : [];
    crossbar.connect(part?.wayTo, mayRunAhead);
    this.start(engine);
  }

  /** Its port to the switch, where there are several nodes. */
  get port(): NetworkPort | undefined {
    return (this.network ?? this.baseline)?.port;
  }

  get txnUnits(): TxnUnit[] {
    return this.baseline?.clients ?? this.agents;
  }

  networkReadout(): NetworkReadout | undefined {
    return this.network?.readout() ?? (this.port && { node: this.number, port: this.port.readout() });
  }

  /** Whatever is not back in its reset state, in words. */
  leftovers(): string[] {
    const units = [
      ...this.agents,
      ...this.channels.flatMap((channel) => channel.lockAgents),
      this.network,
      this.baseline,
    ];
    return [
      ...units.flatMap((unit) => unit?.leftovers() ?? []),
      ...this.queues.flatMap(({ name, size }) => (size > 0 ? [`the queue ${name} holds ${size} messages`] : [])),
    ];
  }

  private start(engine: Engine): void {
    this.registry.start(engine);
    for (const unit of this.txnUnits) unit.start();
  }
}
