import { type AnyStateMachine, assign } from 'xstate';
import { extend } from '../extend.js';
import type { Found, SenderPorts, SenderRegisters } from '../ports.js';

type Args = { context: SenderRegisters };

/** A Lock-Get Sender that takes one step of a transaction, and then turns to the next slot. */
export function stepwiseSenderMachine({ slots, signals, port }: SenderPorts, sender: AnyStateMachine): AnyStateMachine {
  return extend(sender, {
    id: 'stepwiseSender',
    guards: {
      isLastLock: () => true,
      isCovered: ({ context: { slot } }: Args) =>
        slots[slot].abortCause === null && slots[slot].nextStep().kind === 'covered',
    },
    actions: {
      latchSlot: assign({
        slot: ({ event }) => (event as Found).slot,
        index: ({ event }) => slots[(event as Found).slot].nextStep().index,
      }),
      sendGet: ({ context }: Args) => {
        const memory = slots[context.slot];
        const step = memory.nextStep();
        port.send(memory.getFor(step));
        memory.stepsTaken++;
        if (step.kind === 'get') memory.getsSent++;
        if (memory.completesLock(step)) memory.bufferAccesses(step.index);
      },
      skipStep: ({ context }: Args) => {
        slots[context.slot].stepsTaken++;
      },
      signalCovered: ({ context }: Args) => signals.raise(context.slot, 'allGranted'),
    },
    first: {
      sending: {
        tick: { guard: 'isCovered', target: 'contextSwitch', actions: ['skipStep', 'signalEnded', 'signalCovered'] },
      },
    },
  });
}
