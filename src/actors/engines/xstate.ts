import { type AnyActor, type AnyStateMachine, createActor, type EventObject, type InspectionEvent } from 'xstate';
import { transitionsOf } from '../../machines/chart.js';
import type { Engine, MachineActor, SpawnOptions } from './engine.js';

class XStateActor implements MachineActor {
  private readonly actor: AnyActor;
  private readonly onTransition: SpawnOptions['onTransition'];
  private taken: string | undefined = undefined;

  constructor(machine: AnyStateMachine, { id, input, resume, onTransition }: SpawnOptions) {
    const snapshot = resume && machine.resolveState({ value: resume.state, context: { ...resume.registers } });
    this.onTransition = onTransition;
    this.actor = createActor(machine, { id, input, snapshot, inspect: onTransition && this.inspector(machine) });
    // With no error listener XState would throw from a timer; `send` throws instead.
    this.actor.subscribe({ error: () => {} });
    this.actor.start();
    this.throwIfFailed();
  }

  get state(): string {
    return this.actor.getSnapshot().value;
  }

  get registers(): object {
    return this.actor.getSnapshot().context;
  }

  send(event: EventObject): void {
    this.taken = undefined;
    this.actor.send(event);
    this.throwIfFailed();
    if (this.taken !== undefined) this.onTransition?.(this.taken, event);
  }

  private throwIfFailed(): void {
    const snapshot = this.actor.getSnapshot();
    if (snapshot.status === 'error') throw snapshot.error;
  }

  private inspector(machine: AnyStateMachine): (event: InspectionEvent) => void {
    const ids = new Map(transitionsOf(machine).map(({ definition, id }) => [definition, id]));
    return (event) => {
      if (event.type === '@xstate.microstep') this.taken = ids.get(event._transitions[0]);
    };
  }
}

export const xstateEngine: Engine = (machine, options) => new XStateActor(machine, options);
