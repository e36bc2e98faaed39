import type { AnyStateMachine, EventObject } from 'xstate';
import type { ActorState, EngineName, MachineActor } from '../../actors/engines/engine.js';
import type { AnyMachineName } from '../../machines/machines.js';
import type { Clock, Input } from '../../machines/ports.js';
import type { Bench } from '../bench.js';
import { MOST_TICKS, type Spawn, spawner, stateOf, TICK } from './harness.js';

/** Runs a machine that takes one message at a time, with the test in place of its clock and its input. */
export class Server {
  /** Since the latest message was taken. */
  cycles = 0;
  private readonly spawn: Spawn;
  private actor: MachineActor;
  private awaits: 'message' | 'tick' | undefined;

  constructor(
    bench: Bench,
    engine: EngineName,
    name: AnyMachineName,
    private readonly title: string,
    wire: (ports: { clock: Clock; input: Input }) => AnyStateMachine,
  ) {
    const work = (cycles: number): void => {
      this.cycles += cycles;
      this.awaits = 'tick';
    };
    const accept = (): void => {
      this.awaits = 'message';
    };
    this.spawn = spawner(bench, engine, name, wire({ clock: { work }, input: { accept } }));
    this.actor = this.spawn();
  }

  /** Runs the machine until it is ready for the next message. */
  serve(message: EventObject): void {
    this.cycles = 0;
    let awaits = this.send(message);
    for (let ticks = 0; awaits === 'tick' && ticks < MOST_TICKS; ticks++) awaits = this.send(TICK);
    if (awaits !== 'message')
      throw new Error(`The ${this.title} ${awaits ? 'loops' : 'hangs'} in its state ${this.actor.state}.`);
  }

  save(): ActorState {
    return stateOf(this.actor);
  }

  restore(saved: ActorState): void {
    this.actor = this.spawn(saved);
  }

  private send(event: EventObject): Server['awaits'] {
    this.awaits = undefined;
    this.actor.send(event);
    return this.awaits;
  }
}
