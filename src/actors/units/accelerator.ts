import { type NetworkEnd, NetworkSwitch } from '../../interconnect/network/switch.js';
import type { Queue } from '../../interconnect/queue.js';
import { NodeScheduler, type Scheduler } from '../../kernel/node-scheduler.js';
import { namesIn, type OwnMachines, withOwn } from '../../machines/own-machines.js';
import type { Message } from '../../protocol/messages.js';
import { networkTiming } from '../../protocol/network.js';
import { type HardwareEvent, type Probe, wanting } from '../../protocol/observed.js';
import { platformOf } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import { sum } from '../../protocol/sum.js';
import { times } from '../../protocol/times.js';
import { timingOf } from '../../protocol/timing.js';
import type { EngineName } from '../engines/engine.js';
import { ENGINES } from '../engines/engines.js';
import { xstateOnlyFeature } from '../engines/features.js';
import { ContentionProbe } from '../probes/contention-probe.js';
import type { ActorHandle } from '../wiring/actor-handle.js';
import { RunAhead } from '../wiring/run-ahead.js';
import { sharedMachines } from '../wiring/shared-machines.js';
import { type SharedContext, UnitContext } from '../wiring/unit-context.js';
import { type Resting, UserHandle } from '../wiring/user-handle.js';
import type { ChannelReadout } from './lock-channel.js';
import type { NetworkReadout } from './network-interface.js';
import { Node } from './node.js';
import type { NodePart, NodeUnits, TxnUnit } from './node-units.js';
import type { AgentReadout } from './transaction-agent.js';

/** What one of several threads builds: some islands of the only node, or some whole nodes. */
export interface Part {
  readonly ofNode?: NodePart;
  readonly ofCluster?: { readonly nodes: readonly number[]; wayTo(node: number): NetworkEnd };
  /** Takes the probe's events. Those of one cycle belong in the order of `source`, an island or a node. */
  record(event: HardwareEvent, source: number): void;
}

export interface OwnChart {
  /** Its `xstateOnlyFeature`, if it has one. */
  readonly xstateOnly: string | undefined;
  readonly warnings: readonly string[];
}

export interface AcceleratorOptions {
  readonly engine: EngineName;
  readonly probe?: Probe;
  readonly machines?: OwnMachines;
  readonly part?: Part;
  /** Keeps all nodes in the same cycle, so that they can be stopped and looked at. It is slower. */
  readonly inStep?: boolean;
}

/** The counters of an accelerator, or of one thread's part of it, after a run. */
export interface Readout {
  readonly agents: readonly AgentReadout[];
  readonly channels: readonly ChannelReadout[];
  /** One for each node, where there are several. */
  readonly networks: readonly NetworkReadout[];
  /** How many events the actors took. */
  readonly events: number;
  /** Whatever is not back in its reset state, in words. */
  readonly leftovers: readonly string[];
  /** Where the actors of a user's machines have come to rest. */
  readonly resting: readonly Resting[];
  /** Which links have a user's operator and, once the clock has stopped for good, what those did wrong. */
  readonly ownLinks: readonly string[];
  readonly linkFaults: readonly string[];
  /** The fields that a user's charts added to messages, and that were dropped between threads. */
  readonly lostFields?: readonly string[];
}

/** One node, or several round a switch, started and ready for their tasks. `scheduler.runUntil` moves it. */
export class Accelerator {
  readonly nodes: Node[];
  readonly scheduler: Scheduler;
  readonly networkSwitch: NetworkSwitch;
  /** Those of all nodes. */
  readonly txnUnits: TxnUnit[];
  readonly handles: ActorHandle[];
  /** The user's machines that this design runs. */
  readonly ownCharts = new Map<string, OwnChart>();
  /** Events held back until all nodes finish the current window of cycles, so that they can be sorted by cycle. */
  private held: { readonly cycle: number; readonly event: HardwareEvent }[] = [];
  private readonly starved: TxnUnit[];

  constructor(settings: Settings, options: AcceleratorOptions) {
    const { engine, probe = { wants: wanting([]), emit() {} }, part, inStep } = options;
    const single = settings.nodes === 1;
    const own = namesIn(options.machines ?? {});
    const common: SharedContext = {
      settings,
      timing: timingOf(settings),
      machines: {
        ...withOwn(options.machines, (name, machine, warnings) =>
          this.ownCharts.set(name, { xstateOnly: xstateOnlyFeature(machine), warnings }),
        ),
        ...(engine === 'compiled' && sharedMachines(own)),
      },
      links: options.machines?.links,
      contention:
        probe.wants.contention && !platformOf(settings).knowsOwners ? new ContentionProbe(settings) : undefined,
      runAhead: new RunAhead(engine, probe, own, inStep),
      onStarved: (agent: number): void => {
        this.starved.push(this.txnUnits.find((unit) => unit.agent === agent) as TxnUnit);
        this.scheduler.interrupt();
      },
    };
    // Nodes reach a cycle at different times, so each needs its own `wants`.
    const probeOf = (node: number): Probe => {
      if (!part && (single || inStep)) return probe;
      const emit: Probe['emit'] = part
        ? (event) => part.record(event, single ? this.nodes[0].kernel.island : node)
        : (event) => this.held.push({ cycle: event.cycle, event });
      return { wants: { ...probe.wants }, schedule: probe.schedule, emit };
    };
    const numbers = part?.ofCluster?.nodes ?? times(settings.nodes, (node) => node);
    this.nodes = numbers.map(
      (node) => new Node(new UnitContext(common, node, probeOf(node)), ENGINES[engine], part?.ofNode),
    );
    this.handles = this.nodes.flatMap(({ registry }) => registry.handles);
    this.txnUnits = this.nodes.flatMap(({ units }) => units.txnUnits);
    this.starved = this.txnUnits.toReversed();

    const ends = times(settings.nodes, (n) => this.nodes[numbers.indexOf(n)]?.units.port ?? part?.ofCluster?.wayTo(n));
    this.networkSwitch = new NetworkSwitch((node) => ends[node] as NetworkEnd);
    for (const { units } of this.nodes) if (units.port) this.networkSwitch.connect(units.port);
    const kernels = this.nodes.map(({ kernel }) => kernel);
    const windowCycles = inStep ? 1 : networkTiming(settings).latencyCycles;
    this.scheduler = single ? kernels[0] : new NodeScheduler(kernels, windowCycles, () => this.emitHeld(probe));
  }

  /** An agent whose part of HBM must be refilled before the clock may go on. */
  starvedAgent(): TxnUnit | undefined {
    const { starved } = this;
    while (starved.at(-1)?.tasks.starved === false) starved.pop();
    return starved.at(-1);
  }

  /** The units of one platform, for code that looks inside them. On another platform the list is empty. */
  unitsOf<U extends NodeUnits>(kind: new (...parts: never[]) => U): U[] {
    return this.nodes.flatMap(({ units }) => (units instanceof kind ? units : []));
  }

  queues(): Queue<Message>[] {
    return this.nodes.flatMap(({ units }) => units.queues);
  }

  /** How many transactions have committed or aborted for good. */
  transactionsEnded(): number {
    return sum(this.txnUnits.map(({ counters }) => counters.committed + counters.timedOut + counters.denied));
  }

  readout(): Readout {
    const hasEnded = !Number.isFinite(this.scheduler.nextCycle());
    return {
      agents: this.txnUnits.map((agent) => agent.readout()),
      channels: this.nodes.flatMap(({ units }) => units.channelReadouts()),
      networks: this.nodes.flatMap(({ units }) => units.networkReadout() ?? []),
      events: sum(this.handles.map(({ events }) => events)),
      leftovers: this.nodes.flatMap((node) => node.leftovers()),
      resting: this.handles.flatMap((handle) => (handle instanceof UserHandle ? handle.resting() : [])),
      ownLinks: this.nodes.flatMap(({ ownLinks }) => ownLinks.operators.map(({ link }) => link.name)),
      linkFaults: hasEnded ? this.nodes.flatMap(({ ownLinks }) => ownLinks.finalFaults()) : [],
    };
  }

  /** The sort is stable, so the events of one cycle stay in the order of their nodes. */
  private emitHeld(probe: Probe): void {
    if (this.held.length === 0) return;
    for (const { event } of this.held.sort((a, b) => a.cycle - b.cycle)) probe.emit(event);
    this.held = [];
  }
}
