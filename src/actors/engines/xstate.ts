import {
  type AnyActor,
  type AnyActorLogic,
  type AnyActorScope,
  type AnyMachineSnapshot,
  type AnyStateMachine,
  createActor,
  type EventObject,
  type InspectionEvent,
  StateMachine,
} from 'xstate';
import { isBuiltIn } from '../../machines/built-in.js';
import { stateName, stateValue, transitionsOf } from '../../machines/chart.js';
import { lookUp } from '../../machines/references.js';
import {
  type ActorState,
  ENDLESS_MICROSTEPS,
  type Engine,
  type MachineActor,
  MOST_MICROSTEPS,
  NO_TIMERS,
  type SpawnOptions,
  type Timers,
} from './engine.js';
import { xstateOnlyFeature } from './features.js';

/** A delayed event on its way to or from an invoked actor. */
interface Relay extends EventObject {
  readonly type: 'lockloom.relay';
  deliver(): void;
}

/** Puts the delays of an actor and of all that it invokes on the virtual clock. */
function useTimers({ self, system }: AnyActorScope, timers: Timers): void {
  const keyOf = (source: { id: string }, id: string): string => (source === self ? id : `${source.id}/${id}`);
  system.scheduler.schedule = (source, target, event, cycles, id) => {
    const relay: Relay = { type: 'lockloom.relay', deliver: () => target.send(event) };
    timers.start(target === self ? event : relay, cycles, id === undefined ? id : keyOf(source, id));
  };
  system.scheduler.cancel = (source, id) => timers.cancel(keyOf(source, id));
}

/**
 * XState holds an initial state's plain actions back until its `assign`s have run, and skips an action that it does not
 * know. Here they run in the order written, as on any other transition, and an unknown one is refused.
 */
function runActionsAtOnce(machine: AnyStateMachine, scope: AnyActorScope): void {
  scope.actionExecutor = ({ type, exec, info, params }) =>
    (exec ?? lookUp(machine, 'actions', type).implementation)(info, params);
}

/** XState would let all actors of a machine share its first `context`. */
function firstSnapshot(machine: AnyStateMachine, scope: AnyActorScope, input: unknown): AnyMachineSnapshot {
  const { context } = machine.config;
  const config = { ...machine.config, context: typeof context === 'function' ? context : { ...context } };
  const own = Object.create(machine, { config: { value: config } });
  return StateMachine.prototype.getInitialSnapshot.call(own, scope, input);
}

function resumedSnapshot(machine: AnyStateMachine, { state, registers, history }: ActorState): AnyMachineSnapshot {
  return machine.resolveState({ value: stateValue(state), context: { ...registers }, historyValue: history as never });
}

class XStateActor implements MachineActor {
  onTransition: SpawnOptions['onTransition'];
  private readonly actor: AnyActor;
  /** While an event is being taken, where its latest transition has led. */
  private passing: AnyMachineSnapshot | undefined = undefined;
  private microsteps = 0;
  private sending = true;

  constructor(machine: AnyStateMachine, { id, input, resume, timers = NO_TIMERS, onTransition }: SpawnOptions) {
    const logic: AnyActorLogic = {
      getInitialSnapshot: (scope) => {
        useTimers(scope, timers);
        runActionsAtOnce(machine, scope);
        return resume ? resumedSnapshot(machine, resume) : firstSnapshot(machine, scope, input);
      },
      transition: (snapshot, event, scope) => {
        if (!this.sending) throw new Error(`It was sent ${event.type} from outside virtual time.`);
        return machine.transition(snapshot, event, scope);
      },
      start: machine.start,
      getPersistedSnapshot: machine.getPersistedSnapshot,
    };
    const watched = onTransition !== undefined || !isBuiltIn(machine);
    this.actor = createActor(logic, { id, input, inspect: watched ? this.inspector(machine) : undefined });
    // With no error listener XState would throw from a timer; `send` throws instead.
    this.actor.subscribe({ error: () => {} });
    this.actor.start();
    this.finish();
    this.onTransition = onTransition;
  }

  get snapshot(): AnyMachineSnapshot {
    return this.passing ?? this.actor.getSnapshot();
  }

  get state(): string {
    return stateName(this.snapshot.value);
  }

  get registers(): object {
    return this.snapshot.context;
  }

  get history(): object {
    return this.snapshot.historyValue;
  }

  send(event: EventObject): void {
    this.sending = true;
    if (event.type === 'lockloom.relay') (event as Relay).deliver();
    else if (this.snapshot.status === 'active') this.actor.send(event);
    this.finish();
  }

  private finish(): void {
    const { status, error } = this.actor.getSnapshot();
    if (status === 'error') throw error;
    this.passing = undefined;
    this.microsteps = 0;
    this.sending = false;
  }

  private inspector(machine: AnyStateMachine): (event: InspectionEvent) => void {
    const ids = new Map(transitionsOf(machine).map(({ definition, id }) => [definition, id]));
    return (seen) => {
      if (seen.type !== '@xstate.microstep' || (seen.snapshot as AnyMachineSnapshot).machine.root !== machine.root)
        return;
      if (++this.microsteps > MOST_MICROSTEPS) throw new Error(ENDLESS_MICROSTEPS);
      this.passing = seen.snapshot as AnyMachineSnapshot;
      for (const transition of seen._transitions) this.onTransition?.(ids.get(transition) as string, seen.event);
    };
  }
}

/** Runs a machine as a real XState actor. */
export const xstateEngine: Engine = (machine, options) => {
  const { resume, onTransition } = options;
  // Invoked actors cannot be copied, so an actor that no other engine could take over simply goes on.
  if (xstateOnlyFeature(machine) && resume instanceof XStateActor) return Object.assign(resume, { onTransition });
  return new XStateActor(machine, options);
};
