import { connectSwitch } from '../../interconnect/arbiter.js';
import { agentIsland, channelIsland, islandName } from '../../interconnect/crossbar.js';
import { Handshake } from '../../interconnect/handshake.js';
import { Queue } from '../../interconnect/queue.js';
import { RequestWindow } from '../../interconnect/request-window.js';
import type { Process } from '../../kernel/kernel.js';
import type { StagePorts } from '../../machines/ports.js';
import { type AgentCounters, countArrival, resetCounters } from '../../memory/csr.js';
import { HbmChannel } from '../../memory/hbm-channel.js';
import { TaskRegion } from '../../memory/task-region.js';
import { slotName } from '../../protocol/actor-names.js';
import { InputError } from '../../protocol/errors.js';
import { STAGES, type Stage } from '../../protocol/life-cycle.js';
import { MAX_AGENTS } from '../../protocol/limits.js';
import type { Message, Request, Response } from '../../protocol/messages.js';
import { times } from '../../protocol/times.js';
import type { ActorHandle } from '../wiring/actor-registry.js';
import { type Activity, UnitClock } from '../wiring/unit-clock.js';
import type { UnitContext } from '../wiring/unit-context.js';
import { SignalCentre } from './signal-centre.js';

export interface AgentReadout {
  readonly agent: number;
  readonly counters: AgentCounters;
  readonly stages: Record<Stage, Activity>;
}

const LOADS_TOO_EARLY =
  'This taskLoader statechart loads a transaction before it has arrived. With arrivalRate it must call ' +
  'arrivals.awaitNext() while arrivals.pending(), as the built-in one does.';

/** Five stages round a signal centre, with one request port to the crossbar and one response queue from it. */
export class TransactionAgent {
  readonly counters = resetCounters();
  readonly tasks: TaskRegion;
  readonly centre: SignalCentre;
  readonly queues: Queue<Message>[] = [];
  private readonly name: string;
  private readonly clocks: Record<Stage, UnitClock>;
  private readonly window: RequestWindow | undefined;
  private readonly startSignal: Process;

  /** The order in which the processes are made is their order within a cycle. */
  constructor(
    private readonly context: UnitContext,
    readonly agent: number,
  ) {
    const { kernel, timing } = context;
    const island = agentIsland(agent);
    const process = (): Process => kernel.addProcess(island);
    this.name = islandName(island);
    this.tasks = new TaskRegion(() => kernel.interrupt());
    this.window = timing.oneRequestAtATime ? new RequestWindow(kernel) : undefined;
    this.startSignal = process();
    const responseArbiter = process();
    this.clocks = Object.fromEntries(STAGES.map((stage) => [stage, new UnitClock(process())])) as typeof this.clocks;
    // The timers come after the receiver: a last grant in the cycle of the deadline still counts.
    this.centre = new SignalCentre(context, agent, this.counters);
    const port = process();

    this.wireLoader();
    const registers = [this.wireSender('getSender', port), this.wireSender('releaseSender', port)];
    this.wireReceiver(responseArbiter);
    this.wireCommitController();
    const links = times(context.settings.channels, (to) =>
      context.crossbar.sendingEnd<Request>(island, channelIsland(to)),
    );
    connectSwitch(port, registers, 'channel', links);
  }

  /** The host sets the start register. */
  start(): void {
    this.startSignal.wakeAt(this.context.kernel.now);
  }

  readout(): AgentReadout {
    const stages = Object.fromEntries(STAGES.map((stage) => [stage, this.clocks[stage].activity()]));
    return { agent: this.agent, counters: this.counters, stages: stages as AgentReadout['stages'] };
  }

  leftovers(): string[] {
    const busy = this.centre.slots
      .filter(({ slot }) => this.centre.stateOf(slot) !== 'free')
      .map(({ slot }) => `${slotName(this.agent, slot)} is still ${this.centre.stateOf(slot)}`);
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
      this.tasks.loadInto(centre.slots[slot], kernel.now * MAX_AGENTS + agent);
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
    const { kernel, probe, machines } = this.context;
    const register = new Queue<Request>(`${this.name}.${stage}.out`, 1, portArbiter, probe);
    const port = this.clocks[stage].outputTo(this.window?.guard(register) ?? register, (request) => {
      if (request.kind === 'get') this.counters.gets++;
      if (probe.wants.request) probe.emit({ kind: 'request', cycle: kernel.now, request: { ...request } });
    });
    this.drive(stage, machines[stage]({ ...this.ports(stage), search: this.centre.scanners[stage], port }));
    this.queues.push(register);
    return register;
  }

  private wireReceiver(arbiter: Process): void {
    const { kernel, probe, machines, settings, crossbar, registry } = this.context;
    const clock = this.clocks.responseReceiver;
    const links = times(settings.channels, (from) => crossbar.receivingEnd<Response>(channelIsland(from), arbiter));
    const queue = new Queue<Response>(`${this.name}.responses`, settings.responseQueueDepth, clock.process, probe);
    connectSwitch(arbiter, links, 'none', [queue]);
    const input = new Handshake(queue);
    const machine = machines.responseReceiver({ ...this.ports('responseReceiver'), input, counters: this.counters });
    clock.driveWithInput(registry.add(`${this.name}.responseReceiver`, machine), input, (response) => {
      this.window?.note(response);
      if (probe.wants.receive) probe.emit({ kind: 'receive', cycle: kernel.now, response });
    });
    this.queues.push(...links, queue);
  }

  private wireCommitController(): void {
    const { kernel, probe, machines, settings } = this.context;
    const { agent, centre, counters } = this;
    const data = new HbmChannel(kernel, settings);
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
    this.drive('commitController', machine);
  }
}
