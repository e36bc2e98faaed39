import { agentIsland, Crossbar, channelIsland, type RemoteEnds } from '../../interconnect/crossbar.js';
import type { Queue } from '../../interconnect/queue.js';
import { Kernel } from '../../kernel/kernel.js';
import { MACHINES, type Machines } from '../../machines/machines.js';
import type { Message } from '../../protocol/messages.js';
import { type Probe, wanting } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import { times } from '../../protocol/times.js';
import { timingOf } from '../../protocol/timing.js';
import type { EngineName } from '../engines/engine.js';
import { ENGINES } from '../engines/engines.js';
import { ContentionProbe } from '../probes/contention-probe.js';
import { scheduleProbe } from '../probes/probe-schedule.js';
import { ActorRegistry } from '../wiring/actor-registry.js';
import type { UnitContext } from '../wiring/unit-context.js';
import { type ChannelReadout, LockChannel } from './lock-channel.js';
import { type AgentReadout, TransactionAgent } from './transaction-agent.js';

export interface AcceleratorOptions {
  readonly engine: EngineName;
  readonly probe?: Probe;
  readonly machines?: Partial<Machines>;
  /** Builds only the islands that live in this thread. */
  readonly part?: { readonly islands: readonly number[]; readonly remote: RemoteEnds };
}

/** The counters of an accelerator, or of one thread's part of it, after a run. */
export interface Readout {
  readonly agents: readonly AgentReadout[];
  readonly channels: readonly ChannelReadout[];
  /** How many events the actors took. */
  readonly events: number;
  /** Whatever is not back in its reset state, in words. */
  readonly leftovers: readonly string[];
}

/** Agents and channels round a crossbar, started and ready for their tasks. `kernel.runUntil` moves it. */
export class Accelerator {
  readonly kernel = new Kernel();
  readonly crossbar: Crossbar;
  readonly registry: ActorRegistry;
  readonly agents: TransactionAgent[];
  readonly channels: LockChannel[];

  constructor(
    settings: Settings,
    { engine, probe = { wants: wanting([]), emit() {} }, machines, part }: AcceleratorOptions,
  ) {
    const { kernel } = this;
    const crossbar = new Crossbar(settings, kernel, probe);
    const registry = new ActorRegistry(kernel, probe);
    const timing = timingOf(settings);
    const contention = probe.wants.contention ? new ContentionProbe(settings, kernel, probe) : undefined;
    const context: UnitContext = {
      settings,
      timing,
      kernel,
      crossbar,
      probe,
      contention,
      registry,
      machines: { ...MACHINES, ...machines },
    };
    const local = (count: number, islandOf: (n: number) => number): number[] =>
      times(count, (n) => n).filter((n) => part?.islands.includes(islandOf(n)) ?? true);
    this.crossbar = crossbar;
    this.registry = registry;
    const build = <U extends { queues: Queue<Message>[] }>(island: number, make: () => U): U => {
      scheduleProbe(context, ENGINES[engine], island, () => [...unit.queues, ...crossbar.linksFrom(island)]);
      const unit = make();
      return unit;
    };
    this.agents = local(settings.txnAgents, agentIsland).map((n) =>
      build(agentIsland(n), () => new TransactionAgent(context, n)),
    );
    this.channels = local(settings.channels, channelIsland).map((n) =>
      build(channelIsland(n), () => new LockChannel(context, n)),
    );
    crossbar.connect(part?.remote);
    registry.start(ENGINES[engine]);
    for (const agent of this.agents) agent.start();
  }

  /** An agent whose part of HBM must be refilled before the clock may go on. */
  starvedAgent(): TransactionAgent | undefined {
    return this.agents.find(({ tasks }) => tasks.starved);
  }

  queues(): Queue<Message>[] {
    return [...this.agents, ...this.channels].flatMap(({ queues }) => queues);
  }

  /** How many transactions have committed or aborted for good. */
  transactionsEnded(): number {
    return this.agents.reduce((sum, { counters }) => sum + counters.committed + counters.timedOut + counters.denied, 0);
  }

  readout(): Readout {
    const lockAgents = this.channels.flatMap((channel) => channel.lockAgents);
    return {
      agents: this.agents.map((agent) => agent.readout()),
      channels: this.channels.map((channel) => channel.readout()),
      events: this.registry.handles.reduce((sum, { events }) => sum + events, 0),
      leftovers: [
        ...[...this.agents, ...lockAgents].flatMap((unit) => unit.leftovers()),
        ...this.queues().flatMap(({ name, size }) => (size > 0 ? [`the queue ${name} holds ${size} messages`] : [])),
      ],
    };
  }
}
