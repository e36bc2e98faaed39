import type { AnyStateMachine } from 'xstate';
import { type AnyResponse, isVote } from '../../protocol/messages.js';
import { extend } from '../extend.js';
import type { ResponseReceiverPorts } from '../response-receiver.js';

type Args = { context: { response: AnyResponse }; event: AnyResponse };

/** A Response Receiver that also takes votes. */
export function twoPhaseReceiverMachine(
  { slots, signals, counters }: ResponseReceiverPorts,
  receiver: AnyStateMachine,
): AnyStateMachine {
  return extend(receiver, {
    id: 'twoPhaseReceiver',
    guards: {
      isVote: ({ event }: Args) => isVote(event),
      isNo: ({ context }: Args) => context.response.kind === 'no',
      isLastVote: ({ context }: Args) => {
        const { votes, participants } = slots[context.response.slot];
        return votes + 1 === participants.length;
      },
    },
    actions: {
      countVote: ({ context: { response } }: Args) => {
        slots[response.slot].votes++;
        if (response.kind === 'no') counters.noVotes++;
      },
      signalVotedNo: ({ context }: Args) => signals.raise(context.response.slot, 'votedNo'),
      signalAllVoted: ({ context }: Args) => signals.raise(context.response.slot, 'allVoted'),
    },
    first: { waitResponse: { response: { guard: 'isVote', target: 'parseVote', actions: 'latchResponse' } } },
    states: {
      parseVote: {
        entry: 'parse',
        on: {
          tick: [
            // A vote that crossed the abort. It is ahead of its node's Released, so the slot cannot have moved on.
            { guard: 'transactionAborted', target: 'waitResponse', actions: 'countVote' },
            { guard: 'isNo', target: 'waitResponse', actions: ['countVote', 'signalVotedNo'] },
            { guard: 'isLastVote', target: 'waitResponse', actions: ['countVote', 'signalAllVoted'] },
            { target: 'waitResponse', actions: 'countVote' },
          ],
        },
      },
    },
  });
}
