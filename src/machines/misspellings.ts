import type { AnyStateMachine } from 'xstate';
import { InputError } from '../protocol/errors.js';
import { nearestName, unknownName } from '../protocol/suggest.js';
import { activeStates, nodesOf, pathOf, transitionsOf } from './chart.js';
import { type Implementation, referencesOf, SINGULAR } from './references.js';

const STATE_FIELDS =
  `id type initial states on always after entry exit invoke onDone history target tags meta description
  output route context types version schemas options`.split(/\s+/);
const TRANSITION_FIELDS = 'target guard actions reenter description meta source eventType event delay toJSON'.split(
  ' ',
);

function refuseSlips(what: string, names: readonly string[], known: readonly string[]): void {
  const slip = names.find((name) => !known.includes(name) && nearestName(name, known));
  if (slip !== undefined) throw new InputError(unknownName(what, slip, known));
}

/** The text of the functions that may choose a name as they run, and the events that are raised. */
function runTimeText(actions: readonly Implementation[]): string {
  const parts = actions.flatMap((action) => ('resolve' in action ? [action.collect, action.event] : [action]));
  return parts.map((part) => (typeof part === 'function' ? String(part) : JSON.stringify(part))).join('\n');
}

/**
 * Refuses the slips that XState lets pass, after which a user's chart would run as if it were ours: a guard, action or
 * state that nothing refers to, a field that means nothing, and an event that nobody sends.
 */
export function refuseMisspellings(name: string, machine: AnyStateMachine, ours: AnyStateMachine): void {
  const { names, actions } = referencesOf(machine);
  const [nodes, transitions] = [nodesOf(machine.root), transitionsOf(machine)];
  for (const node of nodes) {
    refuseSlips(`field of a state (${name} ${pathOf(node)})`, Object.keys(node.config), STATE_FIELDS);
  }
  for (const { id, definition } of transitions) {
    refuseSlips(`field of a transition (${name} ${id})`, Object.keys(definition), TRANSITION_FIELDS);
  }

  const all = [
    ...actions.map(({ implementation }) => implementation),
    ...Object.values(machine.implementations.actions),
  ];
  const text = runTimeText(all.filter((action): action is Implementation => typeof action === 'function'));
  const isMentioned = (word: string): boolean => ['"', "'", '`'].some((quote) => text.includes(quote + word + quote));
  const events = nodes.flatMap((node) => [...node.transitions.keys()]).filter((event) => !isMentioned(event));
  if (nodes.every(({ invoke }) => invoke.length === 0))
    refuseSlips(`event that the ${name} takes`, events, ours.events);

  // A chart that was written from nothing may well have parts to spare.
  if (!Object.keys(ours.implementations.actions).every((action) => action in machine.implementations.actions)) return;
  const refuseUnused = (kind: string, unused: string | undefined, known: readonly string[]): void => {
    if (unused === undefined) return;
    const nearest = nearestName(unused, known);
    const hint = nearest
      ? `Did you mean ${nearest}?`
      : `Use it in a transition, or replace one of ${known.join(', ')}.`;
    throw new InputError(`Nothing in the ${name} uses the ${kind} ${JSON.stringify(unused)}. ${hint}`);
  };
  const enqueues = all.some((action) => (action as Implementation).collect);
  for (const kind of ['guards', 'actions'] as const) {
    const known = Object.keys(ours.implementations[kind]);
    const mayBeUsed = (own: string): boolean => isMentioned(own) || (enqueues && !nearestName(own, known));
    const unused = Object.keys(machine.implementations[kind]).find(
      (own) => !known.includes(own) && !names[kind].has(own) && !mayBeUsed(own),
    );
    refuseUnused(SINGULAR[kind], unused, known);
  }
  const targets = transitions.flatMap(({ source, definition }) =>
    (definition.target ?? []).map((target) => target.path[0]).filter((key) => key !== activeStates(source)[0]),
  );
  const reached = new Set([...targets, ...machine.root.initial.target.map(({ key }) => key)]);
  const known = Object.keys(ours.root.states);
  const unreached = Object.keys(machine.root.states).find((key) => !known.includes(key) && !reached.has(key));
  if (machine.root.type === 'compound') refuseUnused('state', unreached, known);
}
