import type { AnyStateMachine, AnyStateNode } from 'xstate';
import { nearestName } from '../protocol/suggest.js';
import { nodesOf, pathOf } from './chart.js';

/**
 * In a state with this tag, the next event touches only the unit's own memory. Nobody can then tell when it is taken,
 * so the unit takes it ahead of the clock. If one of our charts has a guard of this name, that must pass as well.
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

/** Tags of a user's chart that look like ours but have no effect. It may have others for its own purposes. */
export function tagWarnings(name: string, { root }: AnyStateMachine, mayRunAhead: boolean): string[] {
  const faultOf = (tag: unknown, node: AnyStateNode): string | undefined => {
    if (typeof tag !== 'string') return 'A tag is a string.';
    if (tag === OWN_MEMORY)
      return node === root && !root.tags.includes(RUNS_AHEAD) ? `Add the tag ${RUNS_AHEAD}.` : undefined;
    if (tag !== RUNS_AHEAD) {
      const meant = nearestName(tag, [OWN_MEMORY, RUNS_AHEAD]);
      return meant && `Did you mean ${meant}?`;
    }
    if (!mayRunAhead) return 'Of your machines, only a Lock Agent can run ahead.';
    return node === root ? undefined : "It belongs on the chart's root.";
  };
  return nodesOf(root).flatMap((node) =>
    node.tags.flatMap((tag) => {
      const fault = faultOf(tag, node);
      return fault ? `The tag ${JSON.stringify(tag)} of your ${name} has no effect. ${fault}` : [];
    }),
  );
}
