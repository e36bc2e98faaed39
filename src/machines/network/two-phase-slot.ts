import type { AnyStateMachine } from 'xstate';
import { extend } from '../extend.js';
import type { SlotPorts, SlotRegisters } from '../slot.js';

type Args = { context: SlotRegisters };

/**
 * A slot's life cycle with the detours of two-phase commit. They lead to the Coordinator three times: for the Prepares,
 * to log a decision to commit, and to send the decision.
 */
export function twoPhaseSlotMachine({ slots }: SlotPorts, slot: AnyStateMachine): AnyStateMachine {
  const needsVotes = (target: string): { guard: string; target: string } => ({ guard: 'needsVotes', target });

  return extend(slot, {
    id: 'twoPhaseSlot',
    guards: {
      needsVotes: ({ context }: Args) => slots[context.slot].participants.length > 0,
      allVoted: ({ context }: Args) => slots[context.slot].votes === slots[context.slot].participants.length,
      transactionAborted: ({ context }: Args) => slots[context.slot].abortCause !== null,
    },
    first: {
      awaitingGrants: { allGranted: needsVotes('readyToPrepare') },
      committing: { commitEnded: needsVotes('decided') },
    },
    states: {
      readyToPrepare: { on: { coordinatorStarted: 'sendingPrepares' } },
      sendingPrepares: {
        on: {
          votedNo: { actions: 'flagDenied' },
          coordinatorEnded: [
            { guard: 'transactionAborted', target: 'decided' },
            { guard: 'allVoted', target: 'voted' },
            { target: 'awaitingVotes' },
          ],
        },
      },
      awaitingVotes: { on: { allVoted: 'voted', votedNo: { target: 'decided', actions: 'flagDenied' } } },
      voted: { on: { coordinatorStarted: 'loggingDecision' } },
      loggingDecision: { on: { coordinatorEnded: 'granted' } },
      decided: { on: { coordinatorStarted: 'sendingDecisions' } },
      sendingDecisions: {
        on: { coordinatorEnded: [{ guard: 'transactionAborted', target: 'aborted' }, { target: 'committed' }] },
      },
    },
  });
}
