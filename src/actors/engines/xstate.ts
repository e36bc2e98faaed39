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
import { stateName, stateValue, transitionsOf } from '../../machines/chart.js';
import { type Implementation, lookUp } from '../../machines/references.js';
import { remembered } from '../../protocol/collections.js';
import {
  type ActorState,
  ENDLESS_MICROSTEPS,
  type MachineActor,
  MOST_MICROSTEPS,
  NO_TIMERS,
  type Overseer,
  type SpawnOptions,
  type Timers,
} from './engine.js';

/** A delayed event on its way to or from an invoked actor. */
interface Relay extends EventObject {
  readonly type: 'lockloom.relay';
  deliver(): void;
}

/** What one of XState's own actions comes to: a snapshot, what is left to carry out, and further actions. */
export type Resolved = [
  AnyMachineSnapshot,
  { event: EventObject; delay?: number; id?: string; sendId: string },
  unknown[] | undefined,
];

/** Puts the delays of an actor and of all that it invokes on the virtual clock. */
function useTimers({ self, system }: AnyActorScope, timers: Timers): void {
  /** For each invoked actor, a unique timer name for each id. Ids are optional, and unique only within one actor. */
  const names = new Map<object, Map<string | undefined, string>>();
  let count = 0;
  const nameOf = (source: object, id: string | undefined): string | undefined => {
    if (source === self) return id;
    const own = remembered(names, source, () => new Map());
    return remembered(own, id, () => `lockloom.child.${count++}`);
  };
  system.scheduler.schedule = (source, target, event, cycles, id) => {
    const relay: Relay = { type: 'lockloom.relay', deliver: () => target.send(event) };
    timers.start(target === self ? event : relay, cycles, nameOf(source, id));
  };
  system.scheduler.cancel = (source, id) => timers.cancel(nameOf(source, id) as string);
  system.scheduler.cancelAll = (source) => {
    for (const name of names.get(source)?.values() ?? []) timers.cancel(name);
    names.delete(source);
  };
}

/**
 * XState holds an initial state's plain actions back until its `assign`s have run, and skips an action that it does not
 * know. Here they run in the order written, as on any other transition, and an unknown one is refused.
 */
function runActionsAtOnce(machine: AnyStateMachine, scope: AnyActorScope, user?: Overseer): void {
  scope.actionExecutor = ({ type, exec, info, params }) => {
    const result = (exec ?? lookUp(machine, 'actions', type).implementation)(info, params);
    user?.afterAction(result, info.context);
  };
}

/** XState would let all actors of a machine share its first `context`. */
function firstSnapshot(
  machine: AnyStateMachine,
  scope: AnyActorScope,
  input: unknown,
  user?: Overseer,
): AnyMachineSnapshot {
  const { context } = machine.config;
  const ours = typeof context === 'function' ? context : { ...context };
  const config = { ...machine.config, context: user ? (args: object) => user.firstRegisters(args) : ours };
  const own = Object.create(machine, { config: { value: config } });
  return StateMachine.prototype.getInitialSnapshot.call(own, scope, input);
}

function resumedSnapshot(machine: AnyStateMachine, { state, registers, history }: ActorState): AnyMachineSnapshot {
  const value = state === '' ? {} : stateValue(state);
  return machine.resolveState({ value, context: { ...registers }, historyValue: history as never });
}

/** Runs a machine as a real XState actor. */
export class XStateActor implements MachineActor {
  /** It is set while the actor is made. */
  scope!: AnyActorScope;
  onTransition: SpawnOptions['onTransition'];
  private readonly actor: AnyActor;
  /** While an event is being taken, where its latest transition has led. */
  private passing: AnyMachineSnapshot | undefined = undefined;
  private microsteps = 0;
  private sending = true;

  constructor(
    private readonly machine: AnyStateMachine,
    private readonly options: SpawnOptions,
    user?: Overseer,
  ) {
    const { id, input, resume, timers = NO_TIMERS, onTransition } = options;
    const logic: AnyActorLogic = {
      getInitialSnapshot: (scope) => {
        this.scope = scope;
        useTimers(scope, timers);
        runActionsAtOnce(machine, scope, user);
        return resume ? resumedSnapshot(machine, resume) : firstSnapshot(machine, scope, input, user);
      },
      transition: (snapshot, event, scope) => {
        if (!this.sending) throw new Error(`It was sent ${event.type} from outside virtual time.`);
        return machine.transition(snapshot, event, scope);
      },
      start: machine.start,
      getPersistedSnapshot: machine.getPersistedSnapshot,
    };
    const watched = onTransition !== undefined || user !== undefined;
    this.actor = createActor(logic, { id, input, inspect: watched ? this.inspector(machine) : undefined });
    // With no error listener XState would throw from a timer; `send` throws instead.
    this.actor.subscribe({ error: () => {} });
  }

  /** `from` is the state that the compiled actor, which this one replaces, has reached since this one was made. */
  start(from?: ActorState): this {
    const first = this.actor.getSnapshot();
    if (from) Object.assign(first, resumedSnapshot(this.machine, from), { children: first.children });
    this.actor.start();
    this.finish();
    this.onTransition = this.options.onTransition;
    return this;
  }

  /** Before `start`, carries out one of XState's own actions for the compiled actor, and keeps any children it makes. */
  perform(action: Implementation, args: object, params?: unknown, snapshot?: object, queue?: object): Resolved {
    const { resolve, execute } = action as Implementation & Partial<Record<string, (...args: unknown[]) => Resolved>>;
    const first = this.actor.getSnapshot();
    const resolved = resolve?.(this.scope, { ...first, ...snapshot }, args, params, action, queue) as Resolved;
    first.children = resolved[0].children;
    execute?.(this.scope, resolved[1]);
    return resolved;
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
