import type { AnyStateMachine, EventObject } from 'xstate';
import type { Kernel } from '../../kernel/kernel.js';
import { isBuiltIn } from '../../machines/built-in.js';
import type { Probe } from '../../protocol/observed.js';
import type { Engine } from '../engines/engine.js';
import { ActorHandle } from './actor-handle.js';
import { SharedHandle } from './shared-machines.js';
import { UserHandle } from './user-handle.js';

/** A register may hold a message, which the hardware goes on to change. */
export function copyOf(registers: object): Record<string, unknown> {
  const copy: Record<string, unknown> = { ...registers };
  for (const [name, value] of Object.entries(copy))
    if (value instanceof Object && 'arrivesAt' in value) copy[name] = { ...value };
  return copy;
}

/** All the actors of one node, as far as they live in this thread. */
export class ActorRegistry {
  readonly handles: ActorHandle[] = [];

  constructor(
    private readonly kernel: Kernel,
    private readonly probe: Probe,
  ) {}

  add(id: string, machine: AnyStateMachine, input?: unknown): ActorHandle {
    const Own = SharedHandle.suits(machine) ? SharedHandle : ActorHandle;
    const handle = isBuiltIn(machine) ? new Own(id, machine, input) : new UserHandle(id, machine, input, this.kernel);
    this.handles.push(handle);
    return handle;
  }

  /**
   * Starts every actor, or replaces it with one that goes on from the same state and registers. The new ones report
   * transitions if the probe wants them now.
   */
  start(engine: Engine): void {
    for (const handle of this.handles) {
      handle.start(engine, { onTransition: this.probe.wants.transition ? this.reporter(handle) : undefined });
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
