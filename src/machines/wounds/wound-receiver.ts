import type { AnyStateMachine } from 'xstate';
import type { AnyResponse } from '../../protocol/messages.js';
import { extend } from '../extend.js';
import type { ResponseReceiverPorts } from '../response-receiver.js';

type Args = { context: { response: AnyResponse }; event: AnyResponse };

/**
 * A Response Receiver that also takes wounds. To the slot a wound is a denial, which it ignores once it has all its
 * locks or has aborted. A wound arrives before its lock's Released, so the slot still holds the same attempt.
 */
export function woundReceiverMachine(
  { slots, counters }: ResponseReceiverPorts,
  receiver: AnyStateMachine,
): AnyStateMachine {
  return extend(receiver, {
    id: 'woundReceiver',
    guards: { isWound: ({ event }: Args) => event.kind === 'wounded' },
    actions: {
      countWound: ({ context }: Args) => {
        counters.wounds++;
        slots[context.response.slot].wounded = true;
      },
    },
    first: { waitResponse: { response: { guard: 'isWound', target: 'parseWound', actions: 'latchResponse' } } },
    states: {
      parseWound: { entry: 'parse', on: { tick: { target: 'waitResponse', actions: ['countWound', 'signalDenied'] } } },
    },
  });
}
