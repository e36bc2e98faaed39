import type { AnyStateMachine } from 'xstate';
import { InputError } from '../protocol/errors.js';
import { isSlipFor, nearestName, unknownName } from '../protocol/suggest.js';
import { isDerived } from './built-in.js';
import { activeStates, nodesOf, pathOf, transitionsOf } from './chart.js';
import { type Implementation, type References, referencesOf, SINGULAR } from './references.js';

const STATE_FIELDS =
  `id type initial states on always after entry exit invoke onDone history target tags meta description
  output route context types version schemas options`.split(/\s+/);
const TRANSITION_FIELDS = 'target guard actions reenter description meta source eventType event delay toJSON'.split(
  ' ',
);

/** Something that has no effect, and the name that may have been meant. */
interface Doubt {
  readonly text: string;
  readonly isSlip: boolean;
}

function nearMisses(what: string, names: readonly string[], known: readonly string[]): Doubt[] {
  return [...new Set(names)].flatMap((name) => {
    const nearest = known.includes(name) ? undefined : nearestName(name, known);
    return nearest ? { text: unknownName(what, name, known), isSlip: isSlipFor(name, nearest) } : [];
  });
}

/** The text of the functions that may choose a name as they run, and the events that are raised. */
function runTimeText(actions: readonly Implementation[]): string {
  const parts = actions.flatMap((action) => ('resolve' in action ? [action.collect, action.event] : [action]));
  return parts.map((part) => (typeof part === 'function' ? String(part) : JSON.stringify(part))).join('\n');
}

/** Fields that mean nothing, events that nobody sends, and guards, actions and states that nothing refers to. */
function doubtsAbout(name: string, machine: AnyStateMachine, ours: AnyStateMachine, references: References): Doubt[] {
  const [nodes, transitions] = [nodesOf(machine.root), transitionsOf(machine)];
  const all = [
    ...references.actions.map(({ implementation }) => implementation),
    ...Object.values(machine.implementations.actions),
  ].filter((action): action is Implementation => typeof action === 'function');
  const text = runTimeText(all);
  const isMentioned = (word: string): boolean => ['"', "'", '`'].some((quote) => text.includes(quote + word + quote));
  const events = nodes.flatMap((node) => [...node.transitions.keys()]).filter((event) => !isMentioned(event));

  // A chart that was written from nothing replaces none of our names, and so cannot have misspelt one.
  const hasOurNames = Object.keys(ours.implementations.actions).every((own) => own in machine.implementations.actions);
  const unused = (kind: string, own: string, known: readonly string[]): Doubt => {
    const nearest = nearestName(own, known);
    const advice = isDerived(machine) ? ` Use it in a transition, or replace one of ${known.join(', ')}.` : '';
    const hint = nearest ? ` Did you mean ${nearest}?` : advice;
    return {
      text: `Nothing in the ${name} uses the ${kind} ${JSON.stringify(own)}.${hint}`,
      isSlip: hasOurNames && nearest !== undefined && isSlipFor(own, nearest),
    };
  };
  const enqueues = all.some((action) => action.collect);
  const unusedOf = (kind: 'guards' | 'actions'): Doubt[] => {
    const known = Object.keys(ours.implementations[kind]);
    const mayBeUsed = (own: string): boolean => isMentioned(own) || (enqueues && !nearestName(own, known));
    return Object.entries(machine.implementations[kind])
      .filter(([own, given]) => given && !known.includes(own) && !references.names[kind].has(own) && !mayBeUsed(own))
      .map(([own]) => unused(SINGULAR[kind], own, known));
  };
  const targets = transitions.flatMap(({ source, definition }) =>
    (definition.target ?? []).map((target) => target.path[0]).filter((key) => key !== activeStates(source)[0]),
  );
  const reached = new Set([...targets, ...machine.root.initial.target.map(({ key }) => key)]);
  const ourStates = Object.keys(ours.root.states);
  const states = machine.root.type === 'compound' ? Object.keys(machine.root.states) : [];

  return [
    ...nodes.flatMap((node) =>
      nearMisses(`field of a state (${name} ${pathOf(node)})`, Object.keys(node.config), STATE_FIELDS),
    ),
    ...transitions.flatMap(({ id, definition }) =>
      nearMisses(`field of a transition (${name} ${id})`, Object.keys(definition), TRANSITION_FIELDS),
    ),
    ...(nodes.some(({ invoke }) => invoke.length > 0)
      ? []
      : nearMisses(`event that the ${name} takes`, events, ours.events)),
    ...unusedOf('guards'),
    ...unusedOf('actions'),
    ...states
      .filter((key) => !ourStates.includes(key) && !reached.has(key))
      .map((key) => unused('state', key, ourStates)),
  ];
}

/** `assign` makes a register that is not declared, which is all that `provide` can do to add one. */
function strayRegisters(name: string, { config }: AnyStateMachine, { actions }: References): Doubt[] {
  if (typeof config.context !== 'object') return [];
  const assigned = actions.flatMap(({ implementation }) => Object.keys(implementation.assignment ?? {}));
  return nearMisses(`declared register of the ${name}`, assigned, Object.keys(config.context));
}

/**
 * Finds the slips that XState lets pass, after which a user's chart would run as if it were ours. What is given to
 * `provide` or `extend` is meant to have an effect, so it is refused if it has none. A chart that is written out may have
 * parts to spare: only a misspelling is refused, and the rest is returned as warnings.
 */
export function checkNames(name: string, machine: AnyStateMachine, ours: AnyStateMachine): string[] {
  const references = referencesOf(machine);
  if (references.guards.some(({ implementation }) => implementation.constructor.name === 'AsyncFunction')) {
    throw new InputError(`A guard of the ${name} is async, so it would always count as true.`);
  }
  const doubts = doubtsAbout(name, machine, ours, references);
  const refused = doubts.find(({ isSlip }) => isSlip || isDerived(machine));
  if (refused) throw new InputError(refused.text);
  return [...doubts, ...strayRegisters(name, machine, references)].map(({ text }) => text);
}
