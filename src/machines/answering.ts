import type { AnyStateMachine } from 'xstate';
import { InputError } from '../protocol/errors.js';

interface Choice {
  readonly guard?: unknown;
  readonly target: string;
  readonly actions?: string | readonly string[];
}

type AnsweringState = 'respond' | 'stalled';

const actionsOf = ({ actions = [] }: Choice): string[] => [actions].flat();

/** A state's choices on a tick, and the first of them that sends the answer. */
function choicesIn(lockAgent: AnyStateMachine, state: AnsweringState): { choices: Choice[]; first: number } {
  const choices = [lockAgent.config.states?.[state]?.on?.tick ?? []].flat() as Choice[];
  const first = choices.findIndex((choice) => actionsOf(choice).includes('sendResponse'));
  if (first < 0) throw new InputError(`Its state ${state} has no choice with the action sendResponse.`);
  return { choices, first };
}

/**
 * The two states in which a Lock Agent answers, with further choices of where to go once it has. Whatever the chart
 * tries before it answers still comes first.
 */
export function answeringStates(
  lockAgent: AnyStateMachine,
  further: readonly Choice[],
): Record<AnsweringState, object> {
  const added = further.map((choice) => ({ ...choice, actions: ['sendResponse', ...actionsOf(choice)] }));
  const widened = (state: AnsweringState): object => {
    const { choices, first } = choicesIn(lockAgent, state);
    const own = lockAgent.config.states?.[state];
    return { ...own, on: { ...own?.on, tick: choices.toSpliced(first, 0, ...added) } };
  };
  return { respond: widened('respond'), stalled: widened('stalled') };
}

/** The transitions that a Lock Agent takes after it answers, without the sending, for a state inserted after `respond`. */
export function afterAnswer(lockAgent: AnyStateMachine): object[] {
  const { choices, first } = choicesIn(lockAgent, 'respond');
  return choices
    .slice(first)
    .map((choice) => ({ ...choice, actions: actionsOf(choice).filter((action) => action !== 'sendResponse') }));
}
