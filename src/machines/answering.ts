import { type AnyStateMachine, and, not } from 'xstate';
import { InputError } from '../protocol/errors.js';

interface Choice {
  readonly guard?: unknown;
  readonly target: string;
  readonly actions?: string | readonly string[];
}

type AnsweringState = 'respond' | 'stalled';

const actionsOf = ({ actions = [] }: Choice): string[] => [actions].flat();

/**
 * A state's choices on a tick, the first of them that sends the answer, and whether the output is known to have room
 * there. It is not known where a user has put a choice of their own before the test of `outputFull`.
 */
function choicesIn(
  lockAgent: AnyStateMachine,
  state: AnsweringState,
): { choices: Choice[]; first: number; hasRoom: boolean } {
  const choices = [lockAgent.config.states?.[state]?.on?.tick ?? []].flat() as Choice[];
  const first = choices.findIndex((choice) => actionsOf(choice).includes('sendResponse'));
  if (first < 0) throw new InputError(`Its state ${state} has no choice with the action sendResponse.`);
  const hasRoom = state === 'stalled' || choices.slice(0, first).some(({ guard }) => guard === 'outputFull');
  return { choices, first, hasRoom };
}

/**
 * The two states in which a Lock Agent answers, with further choices of where to go once it has. Whatever the chart
 * tries before it answers still comes first.
 */
export function answeringStates(
  lockAgent: AnyStateMachine,
  further: readonly Choice[],
): Record<AnsweringState, object> {
  const widened = (state: AnsweringState): object => {
    const { choices, first, hasRoom } = choicesIn(lockAgent, state);
    const added = further.map((choice) => ({
      ...choice,
      guard: hasRoom ? choice.guard : and([not('outputFull'), choice.guard] as never),
      actions: ['sendResponse', ...actionsOf(choice)],
    }));
    const own = lockAgent.config.states?.[state];
    return { ...own, on: { ...own?.on, tick: choices.toSpliced(first, 0, ...added) } };
  };
  return { respond: widened('respond'), stalled: widened('stalled') };
}

/** The transitions that a Lock Agent takes after it answers, without the sending, for a state inserted after `respond`. */
export function afterAnswer(lockAgent: AnyStateMachine): object[] {
  const inRespond = choicesIn(lockAgent, 'respond');
  const { choices, first } = inRespond.hasRoom ? inRespond : choicesIn(lockAgent, 'stalled');
  return choices
    .slice(first)
    .map((choice) => ({ ...choice, actions: actionsOf(choice).filter((action) => action !== 'sendResponse') }));
}
