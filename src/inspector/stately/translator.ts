import { createInspector, type StatelyInspectionEvent } from '@statelyai/inspect';
import type { AnyStateMachine } from 'xstate';
import { Accelerator, type AcceleratorOptions } from '../../actors/units/accelerator.js';
import { stateValue } from '../../machines/chart.js';
import { type Mode, modeName } from '../../protocol/modes.js';
import type { ObservedEvent } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import { senderOf } from './sender-of.js';

type Transition = ObservedEvent<'transition'>;
type ActorRef = Parameters<ReturnType<typeof createInspector>['actor']>[0];

function withModeNames(key: string, value: unknown): unknown {
  return key === 'mode' && typeof value === 'number' ? modeName(value as Mode) : value;
}

/** The package names an actor after its machine, which would give every Lock Agent one name. */
function withOwnName(event: StatelyInspectionEvent): StatelyInspectionEvent {
  return event.type === '@xstate.actor' ? { ...event, name: event.sessionId } : event;
}

/** Turns transitions into the messages of the Stately Inspector, and knows where each actor has got to. */
export class Translator {
  private readonly actors = new Map<string, { machine: AnyStateMachine; value: string; context: object }>();
  private readonly outbox: string[] = [];
  private readonly inspector = createInspector(
    { send: (event) => void this.outbox.push(JSON.stringify(event, withModeNames)) },
    { serialize: withOwnName },
  );

  constructor(
    private readonly settings: Settings,
    machines?: AcceleratorOptions['machines'],
  ) {
    // Machines cannot leave their threads, so the definitions come from the same accelerator, built here and not run.
    const { handles } = new Accelerator(settings, { engine: 'xstate', machines });
    for (const { id, machine, actor } of handles) {
      this.actors.set(id, { machine, value: actor.state, context: actor.registers });
    }
  }

  /** Every actor with its definition and its present state: all that a client needs to join at any time. */
  definitions(): string[] {
    for (const [sessionId, { machine, value, context }] of this.actors) {
      // Of an actor, the package reads these two fields.
      const actor = { sessionId, logic: machine } as unknown as ActorRef;
      this.inspector.actor(actor, { status: 'active', value: stateValue(value), context });
    }
    return this.outbox.splice(0);
  }

  /** The event that the actor took, then its snapshot. */
  translate(transition: Transition): string[] {
    const { actor, cycle, state: value, registers: context } = transition;
    const event = { ...transition.event, cycle };
    Object.assign(this.actors.get(actor) as object, { value, context });
    this.inspector.event(actor, event, { source: senderOf(this.settings, transition) });
    this.inspector.snapshot(actor, { value: stateValue(value), context }, { event });
    return this.outbox.splice(0);
  }
}
