import { assign, setup } from 'xstate';
import type { Found, SenderPorts, SenderRegisters, Tick } from './ports.js';

/** Sends a Release for every Get that a committed or aborted transaction sent, whatever the answer to it was. */
export function releaseSenderMachine({ clock, timing, slots, signals, search, port }: SenderPorts) {
  const sendLast = {
    guard: 'isLastGetSent',
    target: 'contextSwitch',
    actions: ['sendRelease', 'signalEnded'],
  } as const;

  return setup({
    types: { context: {} as SenderRegisters, events: {} as Found | Tick },
    guards: {
      portFull: () => !port.hasRoom(),
      isLastGetSent: ({ context }) => context.index + 1 === slots[context.slot].getsSent,
    },
    actions: {
      searchSlots: () => search.start(),
      latchSlot: assign({ slot: ({ event }) => (event as Found).slot, index: 0 }),
      signalStarted: ({ context }) => signals.raise(context.slot, 'releasesStarted'),
      prepareRelease: () => clock.work(timing.sendCycles),
      stall: () => port.stall(),
      sendRelease: ({ context: { slot, index } }) => {
        const memory = slots[slot];
        port.send(memory.request(memory.abortCause === null ? 'release' : 'abortRelease', index));
      },
      nextLock: assign({ index: ({ context }) => context.index + 1 }),
      signalEnded: ({ context }) => signals.raise(context.slot, 'releasesEnded'),
    },
  }).createMachine({
    id: 'releaseSender',
    context: { slot: 0, index: 0 },
    initial: 'contextSwitch',
    states: {
      contextSwitch: {
        entry: 'searchSlots',
        on: { found: { target: 'sending', actions: ['latchSlot', 'signalStarted'] } },
      },
      sending: {
        entry: 'prepareRelease',
        on: {
          tick: [
            { guard: 'portFull', target: 'stalled' },
            sendLast,
            { actions: ['sendRelease', 'nextLock', 'prepareRelease'] },
          ],
        },
      },
      stalled: {
        entry: 'stall',
        on: { tick: [sendLast, { target: 'sending', actions: ['sendRelease', 'nextLock'] }] },
      },
    },
  });
}
