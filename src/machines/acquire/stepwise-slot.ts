import type { AnyStateMachine } from 'xstate';
import { extend } from '../extend.js';
import type { SlotPorts, SlotRegisters } from '../slot.js';

type Args = { context: SlotRegisters };

/** A slot's life cycle that leads back to the Lock-Get Sender after each grant, until its last step. */
export function stepwiseSlotMachine(
  { slots, timers, thinkCycles = 0 }: SlotPorts,
  slot: AnyStateMachine,
): AnyStateMachine {
  // With no Get under way, only a wound comes as a denial.
  const denied = { target: 'aborted', actions: 'flagDenied' } as const;

  return extend(slot, {
    id: 'stepwiseSlot',
    guards: {
      thinksBeforeNextStep: ({ context }: Args) => thinkCycles > 0 && slots[context.slot].stepsLeft() > 0,
      hasNextStep: ({ context }: Args) => slots[context.slot].stepsLeft() > 0,
    },
    actions: { startThinking: ({ context }: Args) => timers.start(context.slot, thinkCycles) },
    first: {
      awaitingGrants: {
        allGranted: [
          { guard: 'thinksBeforeNextStep', target: 'thinking' },
          { guard: 'hasNextStep', target: 'readyToAsk' },
        ],
      },
    },
    states: {
      thinking: { entry: 'startThinking', exit: 'stopTimer', on: { timerExpired: 'readyToAsk', denied } },
      readyToAsk: { on: { getsStarted: 'sendingGets', denied } },
    },
  });
}
