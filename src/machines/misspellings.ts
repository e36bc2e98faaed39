import type { AnyStateMachine } from 'xstate';
import { InputError } from '../protocol/errors.js';
import { isSlipFor, nearestName, unknownName } from '../protocol/suggest.js';
import { isDerived } from './built-in.js';
import { activeStates, nodesOf, transitionsOf } from './chart.js';
import { strayFields } from './fields.js';
import { type Implementation, type References, referencesOf, SINGULAR } from './references.js';

/** Something that has no effect, and the name that may have been meant. */
interface Doubt {
  readonly text: string;
  readonly isSlip: boolean;
}

const isAsync = (value: unknown): boolean => value?.constructor.name === 'AsyncFunction';

/** Whether a function has its body in braces but no `return`. A function that throws is taken to be deliberate. */
function returnsNothing(value: unknown): boolean {
  const text = typeof value === 'function' ? String(value) : '';
  const hasBlock = /^[^=]*(=>|\))\s*\{/.test(text);
  return hasBlock && !/\b(return|throw|native code)\b/.test(text);
}

/** The first field that a guard reads from its argument. The trial call stops there, and a guard has no side effects. */
function firstRead(guard: Implementation): string | undefined {
  let read: string | undefined;
  const stop = (_: object, field: PropertyKey): never => {
    read ??= String(field);
    throw new Error('This is only a trial.');
  };
  try {
    if (guard.length > 0 && !('check' in guard)) guard(new Proxy({}, { get: stop }));
  } catch {}
  return read;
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

/** Events that nobody sends, and guards, actions and states that nothing refers to. */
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

/** An `assign` creates an undeclared register, and `provide` has no other way to add one, so these only get a warning. */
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
  if (references.guards.some(({ implementation }) => isAsync(implementation))) {
    throw new InputError(`A guard of the ${name} is async, so it would always count as true.`);
  }
  const read = references.guards
    .map(({ implementation }) => firstRead(implementation))
    .find((field) => field !== undefined && !['context', 'event', 'self', 'system'].includes(field));
  if (read) {
    const advice = `Write ({ context }) => context.${read}, and not (context) => context.${read} as in XState 4.`;
    throw new InputError(`A guard of the ${name} reads ${read} from its argument, which has no such field. ${advice}`);
  }
  const assignments = references.actions.flatMap(({ implementation: { assignment } }) => assignment ?? []);
  if (assignments.some(isAsync)) throw new InputError(`An assign of the ${name} is async, so it would assign nothing.`);
  const fields = strayFields(name, machine);
  const misspelt = fields.flatMap(({ what, field, known }) => nearMisses(what, [field], known));
  const unknown = fields
    .filter(({ field, known }) => !nearestName(field, known))
    .map(({ what, field }) => `${JSON.stringify(field)} is no ${what}, and is ignored.`);
  const braces = 'After => a brace starts a block, which needs a return.';
  const voids = [
    references.guards.some(({ implementation }) => !('check' in implementation) && returnsNothing(implementation)) &&
      `A guard of the ${name} returns nothing, so it is never true. ${braces}`,
    assignments.some(returnsNothing) && `An assign of the ${name} returns nothing, so it assigns nothing. ${braces}`,
  ].filter((text) => text !== false);
  const doubts = [...misspelt, ...doubtsAbout(name, machine, ours, references)];
  const refused = doubts.find(({ isSlip }) => isSlip || isDerived(machine));
  if (refused) throw new InputError(refused.text);
  return [...unknown, ...voids, ...[...doubts, ...strayRegisters(name, machine, references)].map(({ text }) => text)];
}
