import type { EventObject } from 'xstate';
import type { ActorState, EngineName, MachineActor } from '../../actors/engines/engine.js';
import { TimerQueue } from '../../actors/engines/timer-queue.js';
import type { AnyMachineName } from '../../machines/machines.js';
import type { Clock, Input } from '../../machines/ports.js';
import { withDefaults } from '../../protocol/resolve-settings.js';
import type { Settings } from '../../protocol/settings.js';
import type { Bench } from '../bench.js';
import { MOST_TICKS, type PortsOf, type Spawn, sendTo, spawner, stateOf, TICK } from './harness.js';

/** Runs a machine that takes one message at a time, with the test in place of its clock and its input. */
export class Server<Name extends AnyMachineName> {
  /** Since the latest message was taken. */
  cycles = 0;
  private readonly spawn: Spawn;
  private readonly atRest: ActorState;
  private actor: MachineActor;
  private readonly clock = { now: 0 };
  private readonly timers = new TimerQueue(this.clock);
  private tickAt: number | undefined;
  private ready = false;

  constructor(
    private readonly bench: Bench,
    engine: EngineName,
    private readonly name: Name,
    private readonly title: string,
    wire: (ports: { clock: Clock; input: Input }) => PortsOf<Name>,
    variant: Partial<Settings> = {},
  ) {
    const work = (cycles: number): void => {
      this.cycles += cycles;
      this.tickAt = this.clock.now + cycles;
    };
    const accept = (): void => {
      this.ready = true;
    };
    const ports = wire({ clock: { work }, input: { accept } });
    this.spawn = spawner(bench, engine, name, ports, withDefaults(variant), this.timers);
    this.actor = this.spawn();
    this.atRest = this.save();
  }

  get isDone(): boolean {
    return this.name === 'client' && this.actor.state === 'done';
  }

  /** Runs the machine until it is ready for the next message, or done. */
  serve(message: EventObject): void {
    this.cycles = 0;
    this.ready = false;
    const { own, mostTicks = MOST_TICKS } = this.bench;
    let event: EventObject | undefined = message;
    for (let steps = 0; event; steps++) {
      sendTo(this.actor, event, this.title, own !== undefined);
      if (this.tickAt === undefined && (this.ready || this.isDone)) break;
      event = steps < mostTicks ? this.nextEvent() : undefined;
      if (!event)
        throw new Error(`The ${this.title} ${steps < mostTicks ? 'hangs' : 'loops'} in its state ${this.actor.state}.`);
    }
    if (this.timers.pending.length > 0) own?.giveUp(`your ${this.title} keeps a timer running between messages`);
  }

  save(): ActorState {
    return stateOf(this.actor);
  }

  restore(saved = this.atRest): void {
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
}
