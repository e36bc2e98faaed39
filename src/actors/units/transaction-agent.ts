import { arbiter } from '../../interconnect/arbiter.js';
import { agentIsland, NETWORK_ISLAND } from '../../interconnect/islands.js';
import { Queue } from '../../interconnect/queue.js';
import { Register } from '../../interconnect/register.js';
import type { Stream } from '../../interconnect/stream.js';
import type { Process } from '../../kernel/kernel.js';
import { chartFor } from '../../machines/extensions.js';
import type { StagePorts } from '../../machines/ports.js';
import { AgentCounters, countArrival } from '../../memory/csr.js';
import { HbmChannel } from '../../memory/hbm-channel.js';
import { TaskRegion } from '../../memory/task-region.js';
import { slotName } from '../../protocol/actor-names.js';
import { mapValues, recordOf } from '../../protocol/collections.js';
import { InputError } from '../../protocol/errors.js';
import { STAGES, type Stage } from '../../protocol/life-cycle.js';
import { MAX_AGENTS } from '../../protocol/limits.js';
import type { CommitRequest, Message, Request } from '../../protocol/messages.js';
import { commitsInTwoPhases } from '../../protocol/network.js';
import { shown } from '../../protocol/observed.js';
import { type EndCounts, EndTally } from '../probes/end-tally.js';
import { type NetworkCounts, NetworkTally } from '../probes/network-tally.js';
import { reportTwoPhase } from '../probes/report-two-phase.js';
import type { ActorHandle } from '../wiring/actor-handle.js';
import { type Activity, UnitClock } from '../wiring/unit-clock.js';
import type { UnitContext } from '../wiring/unit-context.js';
import { ResponseReceiver } from './response-receiver.js';
import { SignalCentre } from './signal-centre.js';

export interface AgentReadout {
  readonly agent: number;
  readonly counters: AgentCounters;
  readonly stages: Record<Stage, Activity>;
  readonly ends: EndCounts;
  /** With several nodes, or on `cpu`. */
  readonly network?: NetworkCounts & { readonly coordinatorCycles: number };
  /** On `cpu`, summed over its transactions: the servers that hold their locks, and the time of the Gets that waited. */
  readonly client?: { readonly servers: number; readonly blockedCycles: number };
}

const LOADS_TOO_EARLY =
  'This taskLoader statechart loads a transaction before it has arrived. With arrivalRate it must call ' +
  'arrivals.awaitNext() while arrivals.pending(), as the built-in one does.';

/** Five stages round a signal centre, with one request port to the crossbar and one response queue from it. */
export class TransactionAgent {
  /** Its number among the agents of all nodes. */
  readonly agent: number;
  readonly counters = new AgentCounters();
  readonly tasks: TaskRegion;
  readonly centre: SignalCentre;
  readonly queues: Queue<Message>[] = [];
  private readonly name: string;
  private readonly clocks: Record<Stage, UnitClock>;
  private readonly endTally: EndTally;
  private readonly networkTally: NetworkTally | undefined;
  private readonly coordinatorClock: UnitClock | undefined;
  private readonly hbm: HbmChannel;
  private readonly startSignal: Process;

  /** The order in which the processes are made is their order within a cycle. */
  constructor(
    private readonly context: UnitContext,
    inNode: number,
  ) {
    const { settings, node, kernel, crossbar } = context;
    const agent = node * settings.txnAgents + inNode;
    this.agent = agent;
    const island = agentIsland(inNode);
    const process = (): Process => kernel.addProcess(island);
    this.name = crossbar.wires.islandName(island);
    this.hbm = new HbmChannel(kernel, settings);
    this.endTally = new EndTally(settings, node);
    this.networkTally = settings.nodes > 1 ? new NetworkTally(node, this.endTally) : undefined;
    this.tasks = new TaskRegion(() => context.onStarved(agent));
    this.startSignal = process();
    const responseArbiter = process();
    this.clocks = recordOf(STAGES, () => new UnitClock(process()));
    this.coordinatorClock = commitsInTwoPhases(settings) ? new UnitClock(process()) : undefined;
    // The timers come after the receiver: a last grant in the cycle of the deadline still counts.
    this.centre = new SignalCentre(context, island, agent, this.counters, this.endTally, this.networkTally);
    const port = process();

    this.wireLoader();
    const registers = [this.wireSender('getSender', port), this.wireSender('releaseSender', port)];
    this.wireReceiver(responseArbiter);
    this.wireCommitController();
    const remote = crossbar.requestsFromAgent(island, registers);
    if (remote) crossbar.send(island, [NETWORK_ISLAND], [this.withCoordinator(island, remote)]);
  }

  /** The host sets the start register. */
  start(): void {
    this.startSignal.wakeAt(this.context.kernel.now);
  }

  readout(): AgentReadout {
    const stages = mapValues(this.clocks, (clock) => clock.activity());
    const coordinatorCycles = this.coordinatorClock?.activity().busyCycles ?? 0;
    const network = this.networkTally && { ...this.networkTally.counts, coordinatorCycles };
    const { agent, counters, endTally } = this;
    return { agent, counters, stages, ends: endTally.counts, network };
  }

  leftovers(): string[] {
    const busy = this.centre.slots
      .filter(({ slot }) => this.centre.stateOf(slot) !== 'free')
      .map(({ slot }) => `${slotName(this.context.settings, this.agent, slot)} is still ${this.centre.stateOf(slot)}`);
    return this.tasks.exhausted ? busy : [...busy, `${this.name} has transactions that it never loaded`];
  }

  private ports(stage: Stage): StagePorts {
    return { clock: this.clocks[stage], timing: this.context.timing, slots: this.centre.slots, signals: this.centre };
  }

  private drive(stage: Exclude<Stage, 'responseReceiver'>, machine: ActorHandle['machine']): ActorHandle {
    const handle = this.context.registry.add(`${this.name}.${stage}`, machine);
    this.clocks[stage].drive(handle);
    this.centre.scanners[stage].drive(handle);
    return handle;
  }

  private wireLoader(): void {
    const { kernel, probe, machines, settings } = this.context;
    const { agent, centre, counters } = this;
    const arrivals = {
      pending: () => this.tasks.nextArrival > kernel.now,
      awaitNext: () => this.clocks.taskLoader.idleUntil(this.tasks.nextArrival),
    };
    const load = (slot: number): void => {
      if (arrivals.pending()) throw new InputError(LOADS_TOO_EARLY);
      // An agent begins at most one transaction a cycle, so no two have the same age.
      this.tasks.loadInto(centre.slots[slot], kernel.now * MAX_AGENTS * settings.nodes + agent);
      this.networkTally?.load(centre.slots[slot]);
      if (settings.arrivalRate !== null) countArrival(counters, centre.slots[slot], kernel.now);
      counters.begun++;
      if (probe.wants.begin) probe.emit({ kind: 'begin', cycle: kernel.now, agent, slot });
    };
    const machine = machines.taskLoader({
      ...this.ports('taskLoader'),
      search: centre.scanners.taskLoader,
      tasks: { exhausted: () => this.tasks.exhausted, load },
      arrivals,
      burstLoad: settings.burstLoad,
    });
    const loader = this.drive('taskLoader', machine);
    this.startSignal.run = () => loader.send({ type: 'start' });
  }

  /**
   * Each sender has a register for one request in front of the shared port. With no deeper queue there, and the port
   * taking turns, a Release cannot pass the Get that it belongs to.
   */
  private wireSender(stage: 'getSender' | 'releaseSender', portArbiter: Process): Queue<Request> {
    const { probe, machines, settings } = this.context;
    const register = new Register<Request>(`${this.name}.${stage}.out`, portArbiter, probe);
    const port = this.clocks[stage].outputTo(register, (request) => this.send(request, register));
    const ports = { ...this.ports(stage), search: this.centre.scanners[stage], port };
    this.drive(stage, chartFor(machines, stage, ports, settings));
    this.queues.push(register);
    return register;
  }

  private send(request: Request, register: Register<Request>): void {
    const { kernel, probe } = this.context;
    if (request.kind === 'get') this.counters.gets++;
    if (probe.wants.request) probe.emit({ kind: 'request', cycle: kernel.now, request: shown(probe, request) });
    register.next(request);
  }

  private wireReceiver(port: Process): void {
    const { context, name, counters, endTally } = this;
    const ports = { ...this.ports('responseReceiver'), counters };
    const receiver = new ResponseReceiver(context, name, port, this.clocks.responseReceiver, ports, endTally);
    this.queues.push(...receiver.queues);
  }

  /** Remote Gets and Releases go to the network's island, taking turns with the Coordinator's messages. */
  private withCoordinator(island: number, remote: Stream<Request>): Stream<Message> {
    const { node, kernel, probe, machines, registry } = this.context;
    const { agent, centre, coordinatorClock: clock } = this;
    if (!clock || !centre.coordinatorScanner) return remote;
    const port = kernel.addProcess(island);
    const registers = ['remote', 'coordinator'].map(
      (unit) => new Queue<Message>(`${this.name}.${unit}.out`, 1, port, probe),
    );
    remote.subscribe(registers[0]);
    this.queues.push(...registers);
    const log = (slot: number): number => {
      const doneAt = this.hbm.start();
      if (probe.wants.log) probe.emit({ kind: 'log', cycle: kernel.now, agent, slot, node, doneAt });
      return doneAt - kernel.now;
    };
    const machine = machines.coordinator({
      ...this.ports('commitController'),
      clock,
      search: centre.coordinatorScanner,
      port: clock.outputTo<CommitRequest>(registers[1], (message) => {
        reportTwoPhase(this.context, 'sent', message);
        registers[1].next(message);
      }),
      stateOf: (slot) => centre.stateOf(slot),
      log,
    });
    const handle = registry.add(`${this.name}.coordinator`, machine);
    clock.drive(handle);
    centre.coordinatorScanner.drive(handle);
    return arbiter(registers);
  }

  private wireCommitController(): void {
    const { kernel, probe, machines } = this.context;
    const { agent, centre, counters, hbm: data } = this;
    const start = (slot: number, access: number): void => {
      const memory = centre.slots[slot];
      const write = memory.isWrite(access);
      const doneAt = data.start();
      if (write) counters.writes++;
      else counters.reads++;
      if (!probe.wants.access) return;
      probe.emit({ kind: 'access', cycle: kernel.now, agent, slot, index: memory.lockOfAccess(access), write, doneAt });
    };
    const machine = machines.commitController({
      ...this.ports('commitController'),
      search: centre.scanners.commitController,
      hbm: { start, cyclesUntilRoom: () => data.cyclesUntilRoom(), cyclesUntilIdle: () => data.cyclesUntilIdle() },
    });
    const handle = this.drive('commitController', machine);
    const clock = this.clocks.commitController;
    // A Coordinator writes its log through the same HBM channel, so the Commit Controller cannot then run ahead.
    if (!this.coordinatorClock) clock.driver = this.context.runAhead.forStage(handle, clock, 'access');
  }
}
