import { assign, setup } from 'xstate';
import type { SlotMemory } from '../memory/slot-memory.js';
import type { Outcome, SlotState, Stage } from '../protocol/life-cycle.js';
import type { SlotSignal } from './ports.js';
import type { RetryPolicy } from './retry-policy.js';

export interface SlotPorts {
  readonly slots: readonly SlotMemory[];
  /** Each slot has one timer. When it runs out, the slot takes `timerExpired`. */
  readonly timers: { start(slot: number, cycles: number): void; stop(slot: number): void };
  readonly timeoutCycles: number;
  /** Between a grant and the next request of an interactive transaction. */
  readonly thinkCycles?: number;
  readonly retry: RetryPolicy;
  readonly tally: { attemptEnded(slot: number, outcome: Outcome, attempt: number, last: boolean): void };
}

export interface SlotRegisters {
  slot: number;
  attempt: number;
}

export type SearchingStage = Exclude<Stage, 'responseReceiver'>;

/** The stage that may take a slot in each state. No stage takes it in any other, which enforces the four barriers. */
export const READY_FOR: Partial<Record<SlotState, SearchingStage | 'coordinator'>> = {
  loaded: 'getSender',
  readyToAsk: 'getSender',
  granted: 'commitController',
  committed: 'releaseSender',
  aborted: 'releaseSender',
  free: 'taskLoader',
  readyToPrepare: 'coordinator',
  voted: 'coordinator',
  decided: 'coordinator',
};

/** The life cycle of the transaction in one slot. Its input is `{ slot }`. */
export function slotMachine({ slots, timers, timeoutCycles, retry, tally }: SlotPorts) {
  const endAttempt = ({ slot, attempt }: SlotRegisters, last: boolean): void => {
    tally.attemptEnded(slot, slots[slot].abortCause ?? 'committed', attempt, last);
    slots[slot].clearCounters();
  };

  return setup({
    types: { context: {} as SlotRegisters, input: {} as { slot: number }, events: {} as { type: SlotSignal } },
    guards: {
      mayRetry: ({ context }) => slots[context.slot].abortCause !== null && retry.mayRetry(context.attempt),
    },
    actions: {
      firstAttempt: assign({ attempt: 1 }),
      nextAttempt: assign({ attempt: ({ context }) => context.attempt + 1 }),
      startTimer: ({ context }) => timers.start(context.slot, timeoutCycles),
      stopTimer: ({ context }) => timers.stop(context.slot),
      startBackoff: ({ context: { slot, attempt } }) => timers.start(slot, retry.backoffCycles(slots[slot], attempt)),
      flagDenied: ({ context }) => {
        slots[context.slot].abortCause = 'denied';
      },
      flagTimedOut: ({ context }) => {
        slots[context.slot].abortCause = 'timedOut';
      },
      keepForRetry: ({ context }) => endAttempt(context, false),
      cleanUp: ({ context }) => endAttempt(context, true),
    },
  }).createMachine({
    id: 'slot',
    context: ({ input }) => ({ slot: input.slot, attempt: 0 }),
    initial: 'free',
    states: {
      free: { on: { claimed: { target: 'loading', actions: 'firstAttempt' } } },
      loading: { on: { loaded: 'loaded' } },
      loaded: { on: { getsStarted: 'sendingGets' } },
      sendingGets: {
        on: { getsEnded: 'awaitingGrants', denied: { target: 'stoppingGets', actions: 'flagDenied' } },
      },
      stoppingGets: { on: { getsEnded: 'aborted' } },
      awaitingGrants: {
        entry: 'startTimer',
        exit: 'stopTimer',
        on: {
          allGranted: 'granted',
          denied: { target: 'aborted', actions: 'flagDenied' },
          timerExpired: { target: 'aborted', actions: 'flagTimedOut' },
        },
      },
      granted: { on: { commitStarted: 'committing' } },
      committing: { on: { commitEnded: 'committed' } },
      committed: { on: { releasesStarted: 'sendingReleases' } },
      aborted: { on: { releasesStarted: 'sendingReleases' } },
      sendingReleases: { on: { releasesEnded: 'awaitingReleases' } },
      awaitingReleases: {
        on: {
          allReleased: [
            { guard: 'mayRetry', target: 'backingOff', actions: 'keepForRetry' },
            { target: 'free', actions: 'cleanUp' },
          ],
        },
      },
      backingOff: {
        entry: 'startBackoff',
        on: { timerExpired: { target: 'loaded', actions: 'nextAttempt' } },
      },
    },
  });
}
