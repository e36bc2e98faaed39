import { agentIsland, Crossbar, channelIsland, type LinkEnds, NETWORK_ISLAND } from '../../interconnect/crossbar.js';
import type { Queue } from '../../interconnect/queue.js';
import { Kernel } from '../../kernel/kernel.js';
import type { Message } from '../../protocol/messages.js';
import { times } from '../../protocol/times.js';
import type { Engine } from '../engines/engine.js';
import { scheduleProbe } from '../probes/probe-schedule.js';
import { ActorRegistry } from '../wiring/actor-registry.js';
import type { UnitContext } from '../wiring/unit-context.js';
import { LockChannel } from './lock-channel.js';
import { NetworkInterface } from './network-interface.js';
import { TransactionAgent } from './transaction-agent.js';

/** The islands of a node that live in this thread, and the way to the others. */
export interface NodePart {
  readonly islands: readonly number[];
  wayTo(island: number): LinkEnds;
}

/** One FPGA: agents and channels round a crossbar, with a clock of its own. */
export class Node {
  readonly kernel = new Kernel();
  readonly crossbar: Crossbar;
  readonly registry: ActorRegistry;
  readonly agents: TransactionAgent[];
  readonly channels: LockChannel[];
  readonly network: NetworkInterface | undefined;
  readonly queues: Queue<Message>[] = [];

  constructor(given: Omit<UnitContext, 'kernel' | 'crossbar' | 'registry'>, engine: Engine, part?: NodePart) {
    const { settings, node, probe } = given;
    const { kernel } = this;
    const crossbar = new Crossbar(settings, kernel, probe, node);
    this.crossbar = crossbar;
    this.registry = new ActorRegistry(kernel, probe);
    const context: UnitContext = { ...given, kernel, crossbar, registry: this.registry };
    const build = <U extends { queues: Queue<Message>[] }>(island: number, make: () => U): U[] => {
      if (part && !part.islands.includes(island)) return [];
      scheduleProbe(context, engine, island, () => [...unit.queues, ...crossbar.linksFrom(island)]);
      const unit = make();
      this.queues.push(...unit.queues);
      return [unit];
    };
    this.agents = times(settings.txnAgents, (n) =>
      build(agentIsland(n), () => new TransactionAgent(context, n)),
    ).flat();
    this.channels = times(settings.channels, (n) => build(channelIsland(n), () => new LockChannel(context, n))).flat();
    [this.network] = settings.nodes > 1 ? build(NETWORK_ISLAND, () => new NetworkInterface(context)) : [];
    crossbar.connect(part?.wayTo);
    this.registry.start(engine);
    for (const agent of this.agents) agent.start();
  }

  /** Whatever is not back in its reset state, in words. */
  leftovers(): string[] {
    const units = [...this.agents, ...this.channels.flatMap((channel) => channel.lockAgents), this.network];
    return [
      ...units.flatMap((unit) => unit?.leftovers() ?? []),
      ...this.queues.flatMap(({ name, size }) => (size > 0 ? [`the queue ${name} holds ${size} messages`] : [])),
    ];
  }
}
