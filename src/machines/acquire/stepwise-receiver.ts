import type { AnyStateMachine } from 'xstate';
import { extend } from '../extend.js';
import type { ResponseReceiverPorts } from '../response-receiver.js';

/** A Response Receiver for transactions with one Get under way. Each grant ends a wait, and the slot knows what follows. */
export function stepwiseReceiverMachine(_: ResponseReceiverPorts, receiver: AnyStateMachine): AnyStateMachine {
  return extend(receiver, { id: 'stepwiseReceiver', guards: { isLastGrant: () => true } });
}
