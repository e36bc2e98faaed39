import type { AnyStateMachine, AnyStateNode, AnyTransitionDefinition, StateValue } from 'xstate';

/** One arrow of a statechart. States are named by their paths: `respond`, `serving.respond`, or nothing for the root. */
export interface ChartTransition {
  /** `state.event.n`: the n-th choice, from 0, on that event in that state. */
  readonly id: string;
  readonly source: string;
  /** The event's type; or `always`, `after 5` or `done`. */
  readonly event: string;
  /** Absent where the transition only acts. */
  readonly target: string | undefined;
  readonly definition: AnyTransitionDefinition;
}

/**
 * In a state with this tag, the next event touches only the unit's own memory. Nobody can then tell when it is taken,
 * so the unit takes it ahead of the clock. If the chart has a guard of this name, that must pass as well.
 */
export const OWN_MEMORY = 'ownMemory';

export const pathOf = (node: AnyStateNode): string => node.path.join('.');

/** The node and all below it, each before its children. */
export function nodesOf(node: AnyStateNode): AnyStateNode[] {
  return [node, ...Object.values(node.states).flatMap(nodesOf)];
}

/** An actor's `state`: the path of the active innermost state. Those of parallel states are joined by `+`. */
export function stateName(value: StateValue): string {
  if (typeof value === 'string') return value;
  const paths = Object.entries(value).flatMap(([key, inner = {}]) =>
    stateName(inner)
      .split('+')
      .map((path) => (path === '' ? key : `${key}.${path}`)),
  );
  return paths.join('+');
}

/** The paths of all the states that are active in an actor's `state`, each before its children. */
export function activeStates(state: string): string[] {
  const paths = state.split('+').flatMap((path) => path.split('.').map((_, n, keys) => keys.slice(0, n + 1).join('.')));
  return [...new Set(paths)];
}

/** The reverse of `stateName`. */
export function stateValue(state: string): StateValue {
  const root: Record<string, object> = {};
  for (const path of state.split('+')) {
    let inner = root;
    for (const key of path.split('.')) {
      inner[key] ??= {};
      inner = inner[key] as typeof root;
    }
  }
  const shorten = (value: typeof root): StateValue => {
    const entries = Object.entries(value).map(([key, inner]) => [key, shorten(inner as typeof root)] as const);
    const isLeaf = entries.length === 1 && Object.keys(entries[0][1]).length === 0;
    return isLeaf ? entries[0][0] : Object.fromEntries(entries);
  };
  return shorten(root);
}

function eventName(node: AnyStateNode, definition: AnyTransitionDefinition): string {
  if ('delay' in definition) return `after ${definition.delay}`;
  if (definition.eventType === `xstate.done.state.${node.id}`) return 'done';
  return definition.eventType === '' ? 'always' : definition.eventType;
}

/** Every transition of a machine, state by state, in the order in which the guards are tried. */
export function transitionsOf(machine: AnyStateMachine): ChartTransition[] {
  return nodesOf(machine.root).flatMap((node) =>
    [...node.transitions.values(), node.always ?? []].flatMap((choices) =>
      choices.map((definition, n) => {
        const [source, event, target] = [pathOf(node), eventName(node, definition), definition.target?.[0]];
        return { id: `${source}.${event}.${n}`, source, event, target: target && pathOf(target), definition };
      }),
    ),
  );
}
