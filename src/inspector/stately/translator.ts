import { createInspector, type StatelyInspectionEvent } from '@statelyai/inspect';
import type { AnyStateMachine, StateValue } from 'xstate';
import { Accelerator, type AcceleratorOptions } from '../../actors/units/accelerator.js';
import type { SlotSignal } from '../../machines/ports.js';
import { lockAgentAt, ONE_NODE } from '../../protocol/actor-names.js';
import type { Stage } from '../../protocol/life-cycle.js';
import type { Message } from '../../protocol/messages.js';
import { type Mode, modeName } from '../../protocol/modes.js';
import type { ObservedEvent } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';

type Transition = ObservedEvent<'transition'>;
type ActorRef = Parameters<ReturnType<typeof createInspector>['actor']>[0];

/** The stage that raises each signal. The timers, like the clocks, are no actors. */
const RAISED_BY: Record<Exclude<SlotSignal, 'timerExpired'>, Stage | 'coordinator'> = {
  coordinatorStarted: 'coordinator',
  coordinatorEnded: 'coordinator',
  allVoted: 'responseReceiver',
  votedNo: 'responseReceiver',
  claimed: 'taskLoader',
  loaded: 'taskLoader',
  getsStarted: 'getSender',
  getsEnded: 'getSender',
  allGranted: 'responseReceiver',
  denied: 'responseReceiver',
  allReleased: 'responseReceiver',
  commitStarted: 'commitController',
  commitEnded: 'commitController',
  releasesStarted: 'releaseSender',
  releasesEnded: 'releaseSender',
};

/** Actors talk through ports, so XState knows no sender. The sequence diagram needs one for its arrows. */
function senderOf({ actor, event }: Transition): string | undefined {
  const { agent, kind, place } = event as Message;
  if (event.type === 'request') return `A${agent}.${kind === 'get' ? 'getSender' : 'releaseSender'}`;
  if (event.type === 'response') return lockAgentAt(ONE_NODE, place);
  const stage: string | undefined = RAISED_BY[event.type as keyof typeof RAISED_BY];
  return stage && `${actor.split('.')[0]}.${stage}`;
}

function withModeNames(key: string, value: unknown): unknown {
  return key === 'mode' && typeof value === 'number' ? modeName(value as Mode) : value;
}

/** XState's own form of a dotted path, or of several. */
function stateValue(paths: string): StateValue {
  const below = new Map<string, string[]>();
  for (const path of paths.split(/, ?/)) {
    const [key, ...rest] = path.split('.');
    below.set(key, [...(below.get(key) ?? []), ...(rest.length > 0 ? [rest.join('.')] : [])]);
  }
  if (below.has(paths)) return paths;
  return Object.fromEntries([...below].map(([key, rest]) => [key, rest.length > 0 ? stateValue(rest.join()) : {}]));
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

  constructor(settings: Settings, machines?: AcceleratorOptions['machines']) {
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
    this.inspector.event(actor, event, { source: senderOf(transition) });
    this.inspector.snapshot(actor, { value: stateValue(value), context }, { event });
    return this.outbox.splice(0);
  }
}
