import type { AnyStateMachine, EventObject } from 'xstate';
import type { Process } from '../../kernel/kernel.js';
import type { Engine, MachineActor, SpawnOptions } from '../engines/engine.js';

const NOT_STARTED: MachineActor = { state: '', registers: {}, send: () => {} };

/** The unit that a machine's delayed events reach it through. */
export interface TimerHost {
  readonly process: Process;
  /** Whether the machine is ready for new work. */
  isReady(): boolean;
  /** Runs in the process before the timers do. */
  beforeTimers?(): void;
  /** `waited` is for how many cycles the machine has awaited nothing else. */
  deliver(event: EventObject, waited: number): void;
}

export type Receiver = Pick<MachineActor, 'send'>;

/** What the hardware sends a machine its events through. The actor behind it comes from an engine, and can be replaced. */
export class ActorHandle {
  actor = NOT_STARTED;
  /** How many events the actor has taken. */
  events = 0;
  host: TimerHost | undefined = undefined;
  /** The round-robin search that sends it `found`. */
  search: { readonly searching: boolean } | undefined = undefined;

  constructor(
    readonly id: string,
    readonly machine: AnyStateMachine,
    readonly input: unknown,
  ) {}

  /** Starts the actor, or replaces it with one that goes on from the same state and registers. */
  start(engine: Engine, options: Pick<SpawnOptions, 'onTransition' | 'timers'>): void {
    const { id, machine, input, actor } = this;
    this.actor = engine(machine, { ...options, id, input, resume: actor === NOT_STARTED ? undefined : actor });
  }

  send(event: EventObject): void {
    this.events++;
    this.select().send(event);
  }

  /** The actor, ready to be sent events. */
  select(): MachineActor {
    return this.actor;
  }

  /** Says that what the machine does is having an effect, so it is not in a loop. */
  noteProgress(): void {}
}
