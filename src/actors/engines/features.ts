import type { AnyStateMachine, AnyStateNode } from 'xstate';
import { isBuiltIn } from '../../machines/built-in.js';
import { nodesOf, pathOf, transitionsOf } from '../../machines/chart.js';
import { type Implementation, referencesOf } from '../../machines/references.js';
import { InputError } from '../../protocol/errors.js';

const COMPILED_ACTIONS = ['xstate.assign', 'xstate.raise', 'xstate.cancel', 'xstate.enqueueActions'];

export const slowerEngineNote = (name: string, feature: string): string =>
  `Your ${name} runs on the xstate engine, which is much slower: the compiled engine does not support ${feature}.`;

function featureOfState(node: AnyStateNode): string | undefined {
  const where = node.parent ? `in ${pathOf(node)}` : 'at its root';
  if (node.type !== 'atomic' && node.type !== 'compound') return `a ${node.type} state (${pathOf(node) || 'its root'})`;
  if (node.type === 'atomic' && !node.parent) return 'no states';
  if (node.invoke.length > 0) return `invoke ${where}`;
  return [...node.transitions.keys()].some((event) => event.includes('*')) ? `a wildcard event ${where}` : undefined;
}

export function featureOfAction(action: Implementation): string | undefined {
  if (!('resolve' in action) || COMPILED_ACTIONS.includes(action.type as string)) return undefined;
  return `the action ${action.type?.replace('xstate.', '')}`;
}

/** What neither engine can give one meaning to. */
function refuseUnsound(machine: AnyStateMachine): void {
  for (const node of nodesOf(machine.root)) {
    const refuse = (fault: string): never => {
      throw new InputError(`The state ${pathOf(node) || 'at the root'} of the machine ${machine.id} ${fault}`);
    };
    if (node.parent && /[.+]/.test(node.key)) refuse('has a dot or a plus in its name.');
    for (const { src } of [node.config.invoke ?? []].flat()) {
      const logic = (typeof src === 'string' ? machine.implementations.actors[src] : src) as
        | { start?: unknown }
        | undefined;
      if (!logic) refuse(`invokes ${src}, which is not among its actors.`);
      if (String(logic?.start).includes('Promise')) {
        refuse('invokes a promise, which settles outside virtual time. Use after or clock.work.');
      }
    }
  }
}

const found = new WeakMap<AnyStateMachine, string | undefined>();

/** A part of this chart that only the xstate engine has. It throws if the chart can run on neither. */
export function xstateOnlyFeature(machine: AnyStateMachine): string | undefined {
  if (isBuiltIn(machine)) return undefined;
  if (found.has(machine)) return found.get(machine);
  refuseUnsound(machine);
  const leavesRoot = transitionsOf(machine).some(
    ({ source, target, definition }) => target === '' || (source === '' && definition.reenter),
  );
  const features = [
    ...nodesOf(machine.root).map(featureOfState),
    ...referencesOf(machine).actions.map(({ implementation }) => featureOfAction(implementation)),
    leavesRoot ? 'a transition that enters its root again' : undefined,
  ];
  found.set(machine, features.find(Boolean));
  return found.get(machine);
}
