/** The states of a slot's statechart, in the order in which a transaction passes them. */
export const SLOT_STATES = [
  'free',
  'loading',
  'loaded',
  'sendingGets',
  'stoppingGets',
  'awaitingGrants',
  'granted',
  'committing',
  'committed',
  'aborted',
  'sendingReleases',
  'awaitingReleases',
  'backingOff',
] as const;

/** The further states of a transaction that commits in two phases, between `awaitingGrants` and `committed`. */
export const VOTING_STATES = [
  'readyToPrepare',
  'sendingPrepares',
  'awaitingVotes',
  'voted',
  'loggingDecision',
  'decided',
  'sendingDecisions',
] as const;

/** The further states of a transaction that asks stepwise, between one grant and the next Get. */
export const STEP_STATES = ['thinking', 'readyToAsk'] as const;

export const ALL_SLOT_STATES = [...SLOT_STATES, ...VOTING_STATES, ...STEP_STATES] as const;

export type StepState = (typeof STEP_STATES)[number];
export type VotingState = (typeof VOTING_STATES)[number];
export type SlotState = (typeof ALL_SLOT_STATES)[number];

/** The states in which a machine has no transaction in hand. Its registers still hold the last one's. */
export const IDLE_STATES = new Set([
  'waitRequest',
  'waitMessage',
  'waitResponse',
  'contextSwitch',
  'awaitArrival',
  'stopped',
  'done',
  'free',
]);

export const STAGES = ['taskLoader', 'getSender', 'responseReceiver', 'commitController', 'releaseSender'] as const;

export type Stage = (typeof STAGES)[number];

export const STAGE_TITLES: Record<Stage, string> = {
  taskLoader: 'Task Loader',
  getSender: 'Lock-Get Sender',
  responseReceiver: 'Response Receiver',
  commitController: 'Commit Controller',
  releaseSender: 'Lock-Release Sender',
};

export type AbortCause = 'timedOut' | 'denied';
export type Outcome = 'committed' | AbortCause;

const KNOWN_STATES = new Set<string>(ALL_SLOT_STATES);
const isKnown = (state: string): state is SlotState => KNOWN_STATES.has(state);

/**
 * The built-in state that a user's slot chart is in: the outermost active state that has a built-in name. So built-in
 * states and the user's may be nested either way. If no active state has a built-in name, the result is undefined.
 */
export function slotStateIn(state: string): SlotState | undefined {
  return isKnown(state) ? state : state.split(/[.+]/).find(isKnown);
}
