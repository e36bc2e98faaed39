import type { AnyStateMachine, AnyStateNode, EventObject } from 'xstate';
import { type ChartTransition, transitionsOf } from '../../machines/chart.js';

export type Registers = Record<string, unknown>;

/** What XState passes to a guard or an action, as far as the compiled engine provides it. */
export interface Args {
  context: Registers;
  event: EventObject;
}

export type Implementation = (args: Args) => unknown;

/** An action: a call, or an `assign` of one value to each of some registers. */
export type Step = Implementation | Readonly<Record<string, unknown>>;

export interface Row {
  readonly id: string;
  readonly source: string;
  readonly event: string;
  readonly guard: Implementation | undefined;
  /** The exit, transition and entry actions, in XState's order. */
  readonly steps: readonly Step[];
  readonly target: string;
}

export interface TransitionTable {
  readonly states: readonly string[];
  readonly initial: string;
  readonly initialSteps: readonly Step[];
  /** The first row that matches the state, the event and its guard is taken. */
  readonly rows: readonly Row[];
}

function refuse(machine: AnyStateMachine, feature: string): never {
  throw new Error(`The compiled engine does not support ${feature}, which the machine ${machine.id} uses.`);
}

function unsupportedFeature(node: AnyStateNode): string | undefined {
  const isRoot = node.parent === undefined;
  if (node.type !== (isRoot ? 'compound' : 'atomic')) return `${node.type} states such as ${node.id}`;
  if (node.always?.length) return 'eventless transitions';
  if (node.after.length > 0) return 'delayed transitions';
  if (node.invoke.length > 0) return 'invoked actors';
  if ([...node.transitions.keys()].some((event) => event.includes('*'))) return 'wildcard events';
  const rootActions = isRoot ? node.entry.length + node.exit.length + node.initial.actions.length : 0;
  if (rootActions > 0 || (isRoot && node.transitions.size > 0)) return 'actions or transitions on the root';
  return undefined;
}

/** Follows names, as XState does, to the function that they stand for. */
function lookUp(machine: AnyStateMachine, kind: 'guards' | 'actions', reference: unknown): Implementation {
  if (typeof reference === 'function') return reference as Implementation;
  if (typeof reference !== 'string') refuse(machine, `${kind} with parameters`);
  const found = machine.implementations[kind][reference];
  if (found === undefined) throw new Error(`The machine ${machine.id} has no ${reference} among its ${kind}.`);
  return lookUp(machine, kind, found);
}

function guardOf(machine: AnyStateMachine, reference: unknown): Implementation {
  const guard = lookUp(machine, 'guards', reference);
  return 'check' in guard ? refuse(machine, `the built-in guard ${guard.name}`) : guard;
}

function stepOf(machine: AnyStateMachine, reference: unknown): Step {
  const action = lookUp(machine, 'actions', reference);
  if (!('resolve' in action)) return action;
  if (!('assignment' in action)) refuse(machine, `the built-in action ${action.name}`);
  const assignment = action.assignment as Step;
  return typeof assignment === 'function' ? (args) => Object.assign(args.context, assignment(args)) : assignment;
}

function rowOf(machine: AnyStateMachine, { id, source, event, target, definition }: ChartTransition): Row {
  const { states } = machine.root;
  const leaves = target !== undefined && (target !== source || definition.reenter);
  if (target !== undefined && definition.target?.[0] !== states[target]) refuse(machine, 'the root as a target');
  const actions = leaves
    ? [...states[source].exit, ...definition.actions, ...states[target].entry]
    : definition.actions;
  return {
    id,
    source,
    event,
    guard: definition.guard === undefined ? undefined : guardOf(machine, definition.guard),
    steps: actions.map((action) => stepOf(machine, action)),
    target: target ?? source,
  };
}

/** Flattens a statechart. It refuses what a flat table cannot mean exactly as XState does. */
export function transitionTable(machine: AnyStateMachine): TransitionTable {
  for (const node of [machine.root, ...Object.values(machine.root.states)]) {
    const feature = unsupportedFeature(node);
    if (feature) refuse(machine, feature);
  }
  const [initial] = machine.root.initial.target;
  return {
    states: Object.keys(machine.root.states),
    initial: initial.key,
    initialSteps: initial.entry.map((action) => stepOf(machine, action)),
    rows: transitionsOf(machine).map((transition) => rowOf(machine, transition)),
  };
}
