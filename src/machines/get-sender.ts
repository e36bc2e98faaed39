import { assign, setup } from 'xstate';
import type { Found, SenderPorts, SenderRegisters, Tick } from './ports.js';

/** Sends a Get for each lock of a loaded transaction, without waiting for the answers. */
export function getSenderMachine({ clock, timing, slots, signals, search, port }: SenderPorts) {
  const stopIfAborted = { guard: 'transactionAborted', target: 'contextSwitch', actions: 'signalEnded' } as const;
  const sendLast = { guard: 'isLastLock', target: 'contextSwitch', actions: ['sendGet', 'signalEnded'] } as const;

  return setup({
    types: { context: {} as SenderRegisters, events: {} as Found | Tick },
    guards: {
      transactionAborted: ({ context }) => slots[context.slot].abortCause !== null,
      portFull: () => !port.hasRoom(),
      isLastLock: ({ context }) => context.index + 1 === slots[context.slot].lockCount,
    },
    actions: {
      searchSlots: () => search.start(),
      latchSlot: assign({ slot: ({ event }) => (event as Found).slot, index: 0 }),
      signalStarted: ({ context }) => signals.raise(context.slot, 'getsStarted'),
      prepareGet: () => clock.work(timing.sendCycles),
      stall: () => port.stall(),
      sendGet: ({ context: { slot, index } }) => {
        const memory = slots[slot];
        port.send(memory.request('get', index));
        memory.getsSent++;
        memory.bufferAccesses(index);
      },
      nextLock: assign({ index: ({ context }) => context.index + 1 }),
      signalEnded: ({ context }) => signals.raise(context.slot, 'getsEnded'),
    },
  }).createMachine({
    id: 'getSender',
    context: { slot: 0, index: 0 },
    initial: 'contextSwitch',
    states: {
      contextSwitch: {
        entry: 'searchSlots',
        on: { found: { target: 'sending', actions: ['latchSlot', 'signalStarted'] } },
      },
      sending: {
        entry: 'prepareGet',
        on: {
          tick: [
            stopIfAborted,
            { guard: 'portFull', target: 'stalled' },
            sendLast,
            { actions: ['sendGet', 'nextLock', 'prepareGet'] },
          ],
        },
      },
      stalled: {
        entry: 'stall',
        on: { tick: [stopIfAborted, sendLast, { target: 'sending', actions: ['sendGet', 'nextLock'] }] },
      },
    },
  });
}
