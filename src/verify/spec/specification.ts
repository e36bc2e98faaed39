import { type AnyStateMachine, assign, createMachine, type EventObject } from 'xstate';

/** A pure machine that says what must happen, with what a test needs to walk through it. */
export interface Specification<Event extends EventObject, Context> {
  /** Its context keeps, in `expected`, what the latest event must bring about. */
  readonly machine: AnyStateMachine;
  /** What the surroundings may do next. */
  events(state: string, context: Context): Event[];
  /** The same for any two contexts that behave alike from here on. */
  key(context: Context): string;
}

/** What an event must bring about, in words, and how long that takes. */
export interface Expected {
  readonly outputs: readonly string[];
  readonly cycles: number;
  /** What it keeps in its tables afterwards, where that is compared too. */
  readonly remembers?: string;
}

export const modeText = (mode: string, upgrade: boolean | undefined): string => (upgrade ? `${mode} (upgrade)` : mode);

export const NOTHING: Expected = { outputs: [], cycles: 0 };

/** For a context in which all but `expected` bears on what follows. */
export function keyOfContext({ expected: _, ...rest }: { readonly expected: Expected }): string {
  return JSON.stringify(Object.entries(rest).sort());
}

/** A specification with one state, whose context says all. */
export function specificationOf<Event extends EventObject, Context extends { readonly expected: Expected }>(
  start: Context,
  next: (before: Context, event: Event) => Context,
  events: (context: Context) => Event[],
): Specification<Event, Context> {
  const actions = assign(({ context, event }) => next(context as Context, event as Event));
  const machine = createMachine({ context: start, initial: 'ready', states: { ready: { on: { '*': { actions } } } } });
  return { machine, events: (_, context) => events(context), key: keyOfContext };
}
