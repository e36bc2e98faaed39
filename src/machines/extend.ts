import {
  type ActionFunction,
  type AnyStateMachine,
  type ContextFrom,
  createMachine,
  type EventFrom,
  type EventObject,
  type MachineContext,
  type MetaObject,
  type NonReducibleUnknown,
  type ProvidedActor,
  type StateMachine,
  type StateNodeConfig,
  type StateSchema,
  type StateValueFrom,
} from 'xstate';
import { InputError } from '../protocol/errors.js';
import { requireKnown, unknownName } from '../protocol/suggest.js';
import { isDerived, markDerived } from './built-in.js';

type Implementations<M extends AnyStateMachine> = Required<Parameters<M['provide']>[0]>;

export type GuardName<M extends AnyStateMachine> = keyof NonNullable<Implementations<M>['guards']> & string;
export type ActionName<M extends AnyStateMachine> = keyof NonNullable<Implementations<M>['actions']> & string;
export type StateName<M extends AnyStateMachine> = StateValueFrom<M> & string;

/** A use of a name, with parameters of any kind or none. */
type Use<Name extends string> = { [N in Name]: { type: N; params: NonReducibleUnknown } }[Name];

/** The functions are declared as methods, so that one may narrow the type of its parameters or its event. */
interface Signatures<C, E> {
  guard(args: { context: C; event: E }, params: NonReducibleUnknown): boolean;
  delay(args: { context: C; event: E }, params: NonReducibleUnknown): number;
}

type Action<C extends MachineContext, E extends EventObject> = ActionFunction<
  C,
  E,
  E,
  never,
  ProvidedActor,
  Use<string>,
  Use<string>,
  string,
  EventObject
>;

type State<C extends MachineContext, E extends EventObject, G extends string, A extends string> = StateNodeConfig<
  C,
  E,
  never,
  Use<A>,
  Use<G>,
  string,
  string,
  unknown,
  EventObject,
  MetaObject
>;

/** By event, or `always`. */
type Choices<S extends { on?: unknown; always?: unknown }> = S['on'] & Pick<S, 'always'>;

/** Keys that an editor offers, beside any other. */
type ByName<Known extends string, T> = { readonly [Name in Known | (string & {})]?: T };

/** An extension's guards or actions: any built-in ones that it replaces, and its new ones. */
type Implementing<Ours extends string, New extends string, T> = { readonly [Name in Ours]?: NoInfer<T> } & {
  readonly [Name in New]: NoInfer<T>;
};

export interface Extension<
  M extends AnyStateMachine,
  R extends object,
  E extends EventObject,
  G extends string,
  A extends string,
  C extends MachineContext = [R] extends [never] ? ContextFrom<M> : ContextFrom<M> & R,
  All extends EventObject = EventFrom<M> | E,
> {
  readonly id?: string;
  /** For TypeScript only: the events that the chart raises, as in XState's `setup`. */
  readonly types?: { readonly events?: E };
  /** Further registers, with their values after reset. */
  readonly registers?: R;
  readonly guards?: Implementing<GuardName<M>, G, Signatures<C, All>['guard']>;
  readonly actions?: Implementing<ActionName<M>, A, Action<C, All>>;
  /** Named numbers of cycles, for `after`. */
  readonly delays?: Readonly<Record<string, number | NoInfer<Signatures<C, All>['delay']>>>;
  /** New states, or whole replacements. */
  readonly states?: NoInfer<ByName<StateName<M>, State<C, All, GuardName<M> | G, ActionName<M> | A>>>;
  /** By state and event: choices that are tried before the chart's own. A nested state is named by its path. */
  readonly first?: NoInfer<ByName<StateName<M>, Choices<State<C, All, GuardName<M> | G, ActionName<M> | A>>>>;
}

type Extended<M extends AnyStateMachine, R, E extends EventObject, G extends string, A extends string> = StateMachine<
  ContextFrom<M> & R,
  EventFrom<M> | E,
  Record<string, never>,
  never,
  Use<ActionName<M> | A>,
  Use<GuardName<M> | G>,
  string,
  StateName<M>,
  string,
  NonReducibleUnknown,
  NonReducibleUnknown,
  EventObject,
  MetaObject,
  StateSchema
>;

const PARTS = ['id', 'types', 'registers', 'guards', 'actions', 'delays', 'states', 'first'];

type ByEvent = Readonly<Record<string, unknown>>;
type States = Readonly<Record<string, { on?: ByEvent; always?: unknown; states?: States }>>;

function withFirst(states: States, [key, ...inner]: string[], choices: ByEvent, id: string): States {
  const state = states[key];
  if (!state) throw new InputError(unknownName(`state of the machine ${id}`, key, Object.keys(states)));
  if (inner.length > 0)
    return { ...states, [key]: { ...state, states: withFirst(state.states ?? {}, inner, choices, id) } };
  const before = (first: unknown, own: unknown): unknown[] => [first, own ?? []].flat();
  const { always, ...events } = choices;
  const on = { ...state.on };
  for (const event in events) on[event] = before(events[event], on[event]);
  return { ...states, [key]: { ...state, on, ...(always !== undefined && { always: before(always, state.always) }) } };
}

/** A target such as `#slot.free` names the chart by its id. */
function withRootId(part: unknown, from: string, to: string): unknown {
  if (typeof part === 'string') return part.startsWith(`#${from}.`) ? `#${to}${part.slice(from.length + 1)}` : part;
  if (Array.isArray(part)) return part.map((item) => withRootId(item, from, to));
  if (part?.constructor !== Object) return part;
  return Object.fromEntries(Object.entries(part).map(([key, value]) => [key, withRootId(value, from, to)]));
}

/** A new statechart: the given one with further or other states, choices, registers, guards and actions. */
export function extend<
  M extends AnyStateMachine,
  R extends object = Record<never, never>,
  E extends EventObject = never,
  G extends string = never,
  A extends string = never,
>(
  machine: M,
  extension: Extension<M, R, E, G, A>,
): Extended<NoInfer<M>, NoInfer<R>, NoInfer<E>, NoInfer<G>, NoInfer<A>> {
  if (!machine?.config) {
    throw new InputError(
      'extend takes a statechart, such as machines.lockAgent(ports), and then what to change in it.',
    );
  }
  requireKnown('part of an extension', extension, PARTS);
  const { id = machine.id, registers, guards, actions, delays, first = {} } = extension;
  let states = { ...machine.config.states, ...extension.states } as States;
  for (const [path, choices] of Object.entries(first)) {
    states = withFirst(states, path.split('.'), choices as ByEvent, machine.id);
  }
  if (id !== machine.id) states = withRootId(states, machine.id, id) as States;
  const own = machine.config.context;
  const context =
    typeof own === 'function' ? (args: object) => ({ ...own(args), ...registers }) : { ...own, ...registers };
  const chart: AnyStateMachine = createMachine(
    { ...machine.config, id, context, states } as never,
    machine.implementations as never,
  );
  if (isDerived(machine)) markDerived(chart);
  return chart.provide({ guards, actions, delays } as never) as never;
}
