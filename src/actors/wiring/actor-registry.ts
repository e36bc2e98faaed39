import type { AnyStateMachine, EventObject } from 'xstate';
import type { Kernel } from '../../kernel/kernel.js';
import type { Probe } from '../../protocol/observed.js';
import type { ActorState, Engine, MachineActor } from '../engines/engine.js';

/** A register may hold a message, which the hardware goes on to change. */
export function copyOf(registers: object): Record<string, unknown> {
  const copy: Record<string, unknown> = { ...registers };
  for (const [name, value] of Object.entries(copy))
    if (value instanceof Object && 'arrivesAt' in value) copy[name] = { ...value };
  return copy;
}

const NOT_STARTED: MachineActor = { state: '', registers: {}, send: () => {} };

/** What the hardware sends a machine its events through. The actor behind it comes from an engine, and can be replaced. */
export class ActorHandle {
  actor = NOT_STARTED;
  /** How many events the actor has taken. */
  events = 0;

  constructor(
    readonly id: string,
    readonly machine: AnyStateMachine,
    readonly input: unknown,
  ) {}

  send(event: EventObject): void {
    this.events++;
    this.actor.send(event);
  }
}

/** All the actors of one node, as far as they live in this thread. */
export class ActorRegistry {
  readonly handles: ActorHandle[] = [];

  constructor(
    private readonly kernel: Kernel,
    private readonly probe: Probe,
  ) {}

  add(id: string, machine: AnyStateMachine, input?: unknown): ActorHandle {
    const handle = new ActorHandle(id, machine, input);
    this.handles.push(handle);
    return handle;
  }

  /**
   * Starts every actor, or replaces it with one that goes on from the same state and registers. The new ones report
   * transitions if the probe wants them now.
   */
  start(engine: Engine): void {
    for (const handle of this.handles) {
      const { id, machine, input, actor } = handle;
      const resume: ActorState | undefined = actor === NOT_STARTED ? undefined : actor;
      const onTransition = this.probe.wants.transition ? this.reporter(handle) : undefined;
      handle.actor = engine(machine, { id, input, resume, onTransition });
    }
  }

  private reporter(handle: ActorHandle): (transition: string, event: EventObject) => void {
    return (transition, event) => {
      if (!this.probe.wants.transition) return;
      const { state, registers } = handle.actor;
      const cycle = this.kernel.now;
      this.probe.emit({
        kind: 'transition',
        cycle,
        actor: handle.id,
        transition,
        event: { ...event },
        state,
        registers: copyOf(registers),
      });
    };
  }
}
