import type { AnyStateMachine } from 'xstate';
import { InputError } from '../protocol/errors.js';
import { unknownName } from '../protocol/suggest.js';
import { nodesOf, transitionsOf } from './chart.js';

export type Kind = 'guards' | 'actions' | 'delays';

export const SINGULAR: Record<Kind, string> = { guards: 'guard', actions: 'action', delays: 'delay' };

/** A guard or an action, as XState keeps it. Its built-in ones are functions with further fields. */
export interface Implementation {
  (args: object, params?: unknown): unknown;
  readonly type?: string;
  readonly [field: string]: unknown;
}

/** A use of a guard or an action, with its name looked up. */
export interface Call {
  readonly implementation: Implementation;
  /** A value, or a function that works it out. */
  readonly params?: unknown;
}

type Reference = string | Implementation | { type: string; params?: unknown };

function named(machine: AnyStateMachine, kind: Kind, name: string): unknown {
  const known = machine.implementations[kind];
  if (known[name] !== undefined) return known[name];
  const what = `${SINGULAR[kind]} of the machine ${machine.id}`;
  throw new InputError(unknownName(what, name, Object.keys(known)));
}

/** Follows names, as XState does, to the function that they stand for. */
export function lookUp(machine: AnyStateMachine, kind: Kind, use: unknown, names?: Set<string>): Call {
  const reference = use as Reference;
  if (typeof reference === 'function') return { implementation: reference };
  const { type, params } = typeof reference === 'string' ? { type: reference, params: undefined } : (reference ?? {});
  const found = named(machine, kind, type);
  names?.add(type);
  if (typeof found === 'function') return { implementation: found as Implementation, params };
  if (kind === 'guards') return lookUp(machine, kind, found, names);
  throw new InputError(`The action ${type} of the machine ${machine.id} is not a function.`);
}

export interface References {
  readonly guards: readonly Call[];
  readonly actions: readonly Call[];
  readonly names: Record<Kind, Set<string>>;
}

/** All that a chart refers to, except from inside `enqueueActions`. It refuses a name that stands for nothing. */
export function referencesOf(machine: AnyStateMachine): References {
  const names = { guards: new Set<string>(), actions: new Set<string>(), delays: new Set<string>() };
  const definitions = transitionsOf(machine).map(({ definition }) => definition);
  const withParts = (reference: unknown): Call[] => {
    const call = lookUp(machine, 'guards', reference, names.guards);
    return [call, ...((call.implementation.guards ?? []) as unknown[]).flatMap(withParts)];
  };
  const guards = definitions.flatMap(({ guard }) => (guard === undefined ? [] : withParts(guard)));
  const actions = [
    ...nodesOf(machine.root).flatMap(({ entry, exit, initial }) => [...entry, ...exit, ...initial.actions]),
    ...definitions.flatMap((definition) => definition.actions),
  ].map((reference) => lookUp(machine, 'actions', reference, names.actions));
  for (const { delay } of actions.map(({ implementation }) => implementation)) {
    if (typeof delay === 'string' && named(machine, 'delays', delay) !== undefined) names.delays.add(delay);
  }
  return { guards, actions, names };
}
