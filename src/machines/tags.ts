import type { AnyStateMachine, AnyStateNode } from 'xstate';
import { nodesOf, pathOf } from './chart.js';

/**
 * In a state with this tag, the next event touches only the unit's own memory. Nobody can then tell when it is taken,
 * so the unit takes it ahead of the clock. If the chart has a guard of this name, that must pass as well.
 */
export const OWN_MEMORY = 'ownMemory';

/**
 * A user's chart inherits our tags, which its changes may have made false. With this tag on its root, its author says
 * that they hold.
 */
export const RUNS_AHEAD = 'runsAhead';

/** The innermost states that have the tag, or lie in a state that has it. */
export function statesWith(tag: string, machine: AnyStateMachine): string[] {
  const hasTag = (node: AnyStateNode | undefined): boolean =>
    !!node && (node.tags.includes(tag) || hasTag(node.parent));
  return nodesOf(machine.root)
    .filter((node) => node.type === 'atomic' && hasTag(node))
    .map(pathOf);
}
