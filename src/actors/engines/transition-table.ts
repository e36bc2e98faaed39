import type { AnyStateMachine, AnyStateNode, AnyTransitionDefinition } from 'xstate';
import { isBuiltIn } from '../../machines/built-in.js';
import { nodesOf, OWN_MEMORY, pathOf, stateValue, transitionsOf } from '../../machines/chart.js';
import { type Call, lookUp } from '../../machines/references.js';

/** The event of an `always` row. */
export const EVENTLESS = '';

/** A guard. `stateIn` has become a constant, since a row knows its state. */
export type Condition =
  | boolean
  | ({ readonly kind: 'call' } & Call)
  | { readonly kind: 'and' | 'or' | 'not'; readonly parts: readonly Condition[] };

/** An action: a plain function, an `assign`, or one that `perform` carries out, such as `raise`. */
export type Step = { readonly kind: 'call' | 'assign' | 'perform' } & Call;

export interface Row {
  readonly id: string;
  /** `source` and `target` are innermost states. A transition of an outer state has a row for each of those in it. */
  readonly source: string;
  readonly event: string;
  readonly guard: Condition;
  /** The exit, transition and entry actions, in XState's order. */
  readonly steps: readonly Step[];
  readonly target: string;
}

export interface TransitionTable {
  readonly states: readonly string[];
  /** The states that have the tag `OWN_MEMORY`. */
  readonly ownMemory: readonly string[];
  /** The chart's guard named `OWN_MEMORY`, or true if it has none. */
  readonly ownMemoryGuard: Condition;
  readonly initial: string;
  readonly initialSteps: readonly Step[];
  /** The first row that matches the state, the event and its guard is taken. */
  readonly rows: readonly Row[];
  /** The names of the registers, where the chart gives its context as an object. */
  readonly registers: readonly string[];
  /** Whether the chart is built in (`isBuiltIn`) and has no `always`, so that `assign` may write registers in place. */
  readonly trusted: boolean;
  /** Whether the chart is a user's, whose actor has an `Overseer`. */
  readonly overseen: boolean;
}

/** The node and those round it, innermost first. */
const outwardsFrom = (node: AnyStateNode | undefined): AnyStateNode[] =>
  node ? [node, ...outwardsFrom(node.parent)] : [];

const below = (top: AnyStateNode, node: AnyStateNode): AnyStateNode[] =>
  outwardsFrom(node).filter(({ path }) => path.length > top.path.length);

/** The node, its initial state, and so on. */
const initialChain = (node: AnyStateNode): AnyStateNode[] =>
  node.type === 'compound' ? [node, ...initialChain(node.initial.target[0])] : [node];

const defaultEntry = (node: AnyStateNode): unknown[] => [...node.entry, ...node.initial.actions];

/** The innermost state that a transition does not leave. */
function domainOf({ source, reenter }: AnyTransitionDefinition, target: AnyStateNode): AnyStateNode {
  if (!reenter && outwardsFrom(target).includes(source)) return source;
  return outwardsFrom(target.parent).find((node) => outwardsFrom(source.parent).includes(node)) as AnyStateNode;
}

/** Where a transition leads from the innermost state `leaf`, and all the actions on the way. */
function routeOf(leaf: AnyStateNode, transition: AnyTransitionDefinition): { end: AnyStateNode; actions: unknown[] } {
  const [target] = transition.target ?? [];
  if (!target) return { end: leaf, actions: [...transition.actions] };
  const domain = domainOf(transition, target);
  const chain = initialChain(target);
  const actions = [
    ...below(domain, leaf).flatMap(({ exit }) => exit),
    ...transition.actions,
    ...below(domain, target)
      .slice(1)
      .reverse()
      .flatMap(({ entry }) => entry),
    ...chain.filter((node) => node !== domain).flatMap(defaultEntry),
  ];
  return { end: chain[chain.length - 1], actions };
}

function conditionOf(machine: AnyStateMachine, reference: unknown, state: string): Condition {
  if (reference === undefined) return true;
  const call = lookUp(machine, 'guards', reference);
  const { check, guards, name } = call.implementation;
  if (typeof check !== 'function') return { kind: 'call', ...call };
  if (!guards) return check(machine.resolveState({ value: stateValue(state), context: {} }), {}, call.implementation);
  const parts = (guards as unknown[]).map((part) => conditionOf(machine, part, state));
  return { kind: name as 'and' | 'or' | 'not', parts };
}

function stepOf(machine: AnyStateMachine, reference: unknown): Step {
  const call = lookUp(machine, 'actions', reference);
  const action = call.implementation;
  return { kind: 'assignment' in action ? 'assign' : 'resolve' in action ? 'perform' : 'call', ...call };
}

/** The first stage of compiling: flattens a statechart that has no `xstateOnlyFeature`. */
export function transitionTable(machine: AnyStateMachine): TransitionTable {
  const transitions = transitionsOf(machine);
  const leaves = nodesOf(machine.root).filter(({ type }) => type === 'atomic');
  const rowsOf = (leaf: AnyStateNode): Row[] =>
    outwardsFrom(leaf)
      .flatMap((node) => transitions.filter(({ definition }) => definition.source === node))
      .map(({ id, definition }) => {
        const { end, actions } = routeOf(leaf, definition);
        return {
          id,
          source: pathOf(leaf),
          event: definition.eventType,
          guard: conditionOf(machine, definition.guard, pathOf(leaf)),
          steps: actions.map((action) => stepOf(machine, action)),
          target: pathOf(end),
        };
      });
  const start = initialChain(machine.root);
  const initial = pathOf(start[start.length - 1]);
  return {
    states: leaves.map(pathOf),
    ownMemory: leaves.filter(({ tags }) => tags.includes(OWN_MEMORY)).map(pathOf),
    ownMemoryGuard: !(OWN_MEMORY in machine.implementations.guards) || conditionOf(machine, OWN_MEMORY, initial),
    initial,
    initialSteps: start.flatMap(defaultEntry).map((action) => stepOf(machine, action)),
    rows: leaves.flatMap(rowsOf),
    registers: typeof machine.config.context === 'object' ? Object.keys(machine.config.context ?? {}) : [],
    trusted: isBuiltIn(machine) && transitions.every(({ definition }) => definition.eventType !== EVENTLESS),
    overseen: !isBuiltIn(machine),
  };
}
