import type { AnyStateMachine, EventObject } from 'xstate';
import type { ActorState, EngineName, MachineActor } from '../../actors/engines/engine.js';
import { TimerQueue } from '../../actors/engines/timer-queue.js';
import type { AnyMachineName } from '../../machines/machines.js';
import type { Clock, Input } from '../../machines/ports.js';
import { messageOf } from '../../protocol/errors.js';
import type { Bench } from '../bench.js';
import { MOST_TICKS, type Spawn, spawner, stateOf, TICK } from './harness.js';

/** Runs a machine that takes one message at a time, with the test in place of its clock and its input. */
export class Server {
  /** Since the latest message was taken. */
  cycles = 0;
  private readonly spawn: Spawn;
  private actor: MachineActor;
  private readonly clock = { now: 0 };
  private readonly timers = new TimerQueue(this.clock);
  private tickAt: number | undefined;
  private ready = false;

  constructor(
    private readonly bench: Bench,
    engine: EngineName,
    name: AnyMachineName,
    private readonly title: string,
    wire: (ports: { clock: Clock; input: Input }) => AnyStateMachine,
  ) {
    const work = (cycles: number): void => {
      this.cycles += cycles;
      this.tickAt = this.clock.now + cycles;
    };
    const accept = (): void => {
      this.ready = true;
    };
    this.spawn = spawner(bench, engine, name, wire({ clock: { work }, input: { accept } }), undefined, this.timers);
    this.actor = this.spawn();
  }

  /** Runs the machine until it is ready for the next message. */
  serve(message: EventObject): void {
    this.cycles = 0;
    this.ready = false;
    this.send(message);
    const { mostTicks = MOST_TICKS } = this.bench;
    for (let steps = 0; this.tickAt !== undefined || !this.ready; steps++) {
      const event = steps < mostTicks ? this.nextEvent() : undefined;
      if (event) this.send(event);
      else
        throw new Error(`The ${this.title} ${steps < mostTicks ? 'hangs' : 'loops'} in its state ${this.actor.state}.`);
    }
    if (this.timers.pending.length > 0)
      this.bench.own?.giveUp(`your ${this.title} keeps a timer running between messages`);
  }

  save(): ActorState {
    return stateOf(this.actor);
  }

  restore(saved: ActorState): void {
    this.tickAt = undefined;
    this.timers.pending = [];
    this.actor = this.spawn(saved);
  }

  /** Moves the clock to the tick or the first timer. */
  private nextEvent(): EventObject | undefined {
    const { clock, tickAt } = this;
    const dueAt = this.timers.pending.at(0)?.dueAt;
    if (dueAt !== undefined && (tickAt === undefined || dueAt < tickAt)) {
      if (tickAt === undefined) this.cycles += dueAt - clock.now;
      clock.now = dueAt;
      return this.timers.takeDue();
    }
    if (tickAt === undefined) return undefined;
    clock.now = tickAt;
    this.tickAt = undefined;
    return TICK;
  }

  private send(event: EventObject): void {
    try {
      this.actor.send(event);
    } catch (cause) {
      if (!this.bench.own) throw cause;
      throw new Error(`The ${this.title} fails in its state ${this.actor.state}: ${messageOf(cause)}`, { cause });
    }
  }
}
