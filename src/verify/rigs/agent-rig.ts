import type { EventObject } from 'xstate';
import type { ActorState, EngineName, MachineActor } from '../../actors/engines/engine.js';
import { EXTENSIONS } from '../../machines/extensions.js';
import type { Output, SlotSearch, SlotSignal, StagePorts } from '../../machines/ports.js';
import { retryPolicy } from '../../machines/retry-policy.js';
import { READY_FOR, type SlotPorts } from '../../machines/slot.js';
import { AgentCounters } from '../../memory/csr.js';
import { HbmChannel } from '../../memory/hbm-channel.js';
import { SlotMemory } from '../../memory/slot-memory.js';
import { thinkCyclesOf } from '../../protocol/acquire.js';
import { recordOf } from '../../protocol/collections.js';
import { type SlotState, STAGE_TITLES, STAGES, type Stage, slotStateIn } from '../../protocol/life-cycle.js';
import type { AnyRequest } from '../../protocol/messages.js';
import { commitsInTwoPhases } from '../../protocol/network.js';
import type { Settings } from '../../protocol/settings.js';
import { times } from '../../protocol/times.js';
import { timingOf } from '../../protocol/timing.js';
import type { Bench } from '../bench.js';
import { type Contents, contentsOf, keyOf, putBack } from './contents.js';
import { MOST_TICKS, type PortsOf, type Spawn, sendTo, spawner, stateOf, TICK } from './harness.js';
import type { Effect, Happening, Move, Searcher } from './moves.js';
import { loadInto, type Task } from './task.js';

type Unit = Stage | 'coordinator';

export const UNIT_TITLES: Record<Unit, string> = { ...STAGE_TITLES, coordinator: 'Coordinator' };

/** What a stage has asked its ports for. A number is a tick after so many cycles. */
type Awaited = 'slot' | 'response' | 'room' | 'nothing' | number;

export interface AgentState {
  /** Leaves out the registers of our idle stages: they latch new values with their next slot or response. */
  readonly key: string;
  readonly actors: readonly ActorState[];
  readonly slots: readonly Contents[];
  readonly awaited: Readonly<Record<Unit, Awaited>>;
  readonly timers: readonly boolean[];
  readonly begun: number;
}

/** With `arrivalRate`, each transaction arrives so long after the loader has found a slot for it. */
export const ARRIVAL_CYCLES = 19;

const isSender = (stage: Unit): boolean => stage === 'getSender' || stage === 'releaseSender';

/** The real stages and the real slots, with no clock: the test chooses what happens next. */
export class AgentRig {
  /** The workload. A task's position is its age. */
  tasks: readonly Task[] = [];
  private begun = 0;
  private readonly slots: SlotMemory[];
  private readonly units: readonly Unit[];
  /** The stages in order, then the slots. */
  private readonly spawns: Spawn[];
  private actors: MachineActor[];
  private awaited: Record<Unit, Awaited>;
  private timers: boolean[];
  /** The stages whose charts are a user's, wholly or in part. */
  private readonly own: ReadonlySet<Unit>;
  private portFull = false;
  private readonly clock = { now: 0 };
  private readonly idleChannel: () => HbmChannel;
  private data: HbmChannel;
  private effects: Effect[] = [];

  constructor(bench: Bench, engine: EngineName, settings: Settings, node = 0) {
    const twoPhase = commitsInTwoPhases(settings);
    this.units = twoPhase ? [...STAGES, 'coordinator'] : STAGES;
    const chartsOf = (unit: Unit) => [unit, ...(EXTENSIONS[unit] ?? []).map(({ name }) => name)];
    this.own = new Set(this.units.filter((unit) => bench.own && chartsOf(unit).some((name) => bench.swapped?.[name])));
    this.awaited = recordOf(this.units, () => 'nothing');
    this.slots = times(settings.slots, (slot) => new SlotMemory(0, slot, { node, twoPhase }));
    this.timers = times(settings.slots, () => false);
    this.idleChannel = () => new HbmChannel(this.clock, settings);
    this.data = this.idleChannel();
    this.spawns = [...this.wireStages(bench, engine, settings), ...this.wireSlots(bench, engine, settings)];
    this.actors = this.spawns.map((spawn) => spawn());
    this.send('taskLoader', { type: 'start' });
  }

  slotState(slot: number): SlotState {
    const { state } = this.actors[this.units.length + slot];
    return slotStateIn(state) ?? (state as SlotState);
  }

  /** Everything but `receive`. Any ready slot may be the next that a search reaches. */
  moves(): Move[] {
    const ofStages = this.units.flatMap((stage): Move[] => {
      if (stage === 'responseReceiver') return [];
      const awaited = this.awaited[stage];
      if (awaited === 'slot') {
        const ready = this.slots.filter(({ slot }) => READY_FOR[this.slotState(slot)] === stage);
        return ready.map(({ slot }) => ({ kind: 'find', stage, slot }));
      }
      if (awaited === 'nothing') return [];
      const work: Move = { kind: 'work', stage };
      return isSender(stage) && awaited !== 'room' ? [work, { kind: 'stall', stage }] : [work];
    });
    return [...ofStages, ...this.timers.flatMap((runs, slot): Move[] => (runs ? [{ kind: 'timer', slot }] : []))];
  }

  make(move: Move): { effects: Effect[]; cycles: number } {
    this.effects = [];
    this.clock.now = 0;
    this.data = this.idleChannel();
    this.portFull = move.kind === 'stall';
    if (move.kind === 'find') this.send(move.stage, { type: 'found', slot: move.slot } as EventObject);
    else if (move.kind === 'timer') {
      this.timers[move.slot] = false;
      this.raise(move.slot, 'timerExpired');
    } else if (move.kind === 'receive') {
      if (this.awaited.responseReceiver !== 'response') throw new Error('The Response Receiver hangs.');
      this.send('responseReceiver', move.response);
      this.finish('responseReceiver');
    } else if (isSender(move.stage) || move.stage === 'coordinator') this.tick(move.stage);
    else this.finish(move.stage);
    return { effects: this.effects, cycles: this.clock.now };
  }

  save(): AgentState {
    const { begun } = this;
    const actors = this.actors.map(stateOf);
    const slots = this.slots.map(contentsOf);
    const live = actors.map((actor, n) =>
      !this.own.has(this.units[n]) && ['slot', 'response'].includes(`${this.awaited[this.units[n]]}`)
        ? actor.state
        : actor,
    );
    const key = JSON.stringify([live, Object.values(this.awaited), this.timers, begun, slots.map(keyOf)]);
    return { key, actors, slots, awaited: { ...this.awaited }, timers: [...this.timers], begun };
  }

  restore({ actors, slots, awaited, timers, begun }: AgentState): void {
    this.actors = this.spawns.map((spawn, n) => spawn(actors[n]));
    for (const memory of this.slots) putBack(memory, slots[memory.slot]);
    this.awaited = { ...awaited };
    this.timers = [...timers];
    this.begun = begun;
  }

  private send(stage: Unit, event: EventObject): void {
    this.awaited[stage] = 'nothing';
    sendTo(this.actors[this.units.indexOf(stage)], event, UNIT_TITLES[stage], this.own.has(stage));
  }

  private tick(stage: Unit): void {
    const awaited = this.awaited[stage];
    if (typeof awaited === 'number') this.clock.now += awaited;
    this.send(stage, TICK);
  }

  private finish(stage: Unit): void {
    for (let ticks = 0; typeof this.awaited[stage] === 'number'; ticks++) {
      const { state } = this.actors[this.units.indexOf(stage)];
      if (ticks === MOST_TICKS) throw new Error(`The ${UNIT_TITLES[stage]} loops in its state ${state}.`);
      this.tick(stage);
    }
  }

  private raise(slot: number, signal: SlotSignal): void {
    const before = this.slotState(slot);
    this.actors[this.units.length + slot].send({ type: signal });
    const state = this.slotState(slot);
    if (state !== before && slotStateIn(state)) this.note(slot, { kind: 'enter', state });
  }

  private note(slot: number, happening: Happening): void {
    this.effects.push({ ...happening, slot, cycle: this.clock.now });
  }

  private wireStages(bench: Bench, engine: EngineName, settings: Settings): Spawn[] {
    const { slots } = this;
    const wait = (stage: Unit, awaited: Awaited): void => {
      this.awaited[stage] = awaited;
    };
    const ports = (stage: Unit): StagePorts & { search: SlotSearch } => ({
      clock: { work: (cycles) => wait(stage, cycles) },
      timing: timingOf(settings),
      slots,
      signals: { raise: (slot, signal) => this.raise(slot, signal) },
      search: { start: () => wait(stage, 'slot') },
    });
    const senderPorts = (stage: Searcher): StagePorts & { search: SlotSearch; port: Output<AnyRequest> } => ({
      ...ports(stage),
      port: {
        hasRoom: () => !this.portFull,
        stall: () => wait(stage, 'room'),
        send: (request) => {
          if (this.portFull) throw new Error(`The ${UNIT_TITLES[stage]} sends although the port is full.`);
          this.note(request.slot, { kind: 'send', request });
        },
      },
    });
    const load = (slot: number): void => {
      const task = this.begun++;
      loadInto(slots[slot], this.tasks[task], task);
      this.note(slot, { kind: 'begin', task });
    };
    const start = (slot: number, access: number): void => {
      const [index, write] = [slots[slot].lockOfAccess(access), slots[slot].isWrite(access)];
      this.note(slot, { kind: 'access', index, write, doneAt: this.data.start() });
    };
    const log = (slot: number): number => {
      this.note(slot, { kind: 'log' });
      return this.data.start() - this.clock.now;
    };
    const wired: { [Name in Unit]: PortsOf<Name> } = {
      taskLoader: {
        ...ports('taskLoader'),
        tasks: { exhausted: () => this.begun === this.tasks.length, load },
        arrivals: { pending: () => settings.arrivalRate !== null, awaitNext: () => wait('taskLoader', ARRIVAL_CYCLES) },
        burstLoad: settings.burstLoad,
      },
      getSender: senderPorts('getSender'),
      responseReceiver: {
        ...ports('responseReceiver'),
        input: { accept: () => wait('responseReceiver', 'response') },
        counters: new AgentCounters(),
      },
      commitController: {
        ...ports('commitController'),
        hbm: {
          start,
          cyclesUntilRoom: () => this.data.cyclesUntilRoom(),
          cyclesUntilIdle: () => this.data.cyclesUntilIdle(),
        },
      },
      releaseSender: senderPorts('releaseSender'),
      coordinator: { ...senderPorts('coordinator'), stateOf: (slot) => this.slotState(slot), log },
    };
    return this.units.map((unit) => spawner(bench, engine, unit, wired[unit], settings));
  }

  private wireSlots(bench: Bench, engine: EngineName, settings: Settings): Spawn[] {
    const ports: SlotPorts = {
      slots: this.slots,
      timers: {
        start: (slot, cycles) => {
          this.timers[slot] = true;
          this.note(slot, { kind: 'timer', cycles });
        },
        stop: (slot) => {
          this.timers[slot] = false;
        },
      },
      timeoutCycles: timingOf(settings).timeoutCycles,
      thinkCycles: thinkCyclesOf(settings),
      retry: retryPolicy(settings),
      tally: {
        attemptEnded: (slot, outcome, attempt, last) => this.note(slot, { kind: 'end', outcome, attempt, last }),
      },
    };
    const spawn = spawner(bench, engine, 'slot', ports, settings);
    return this.slots.map(
      ({ slot }) =>
        (resume) =>
          spawn(resume, { slot }),
    );
  }
}
