// A user's machines, written against the ports of 0.1.0. Do not bring them up to date: they must run as they are.
import { assign, setup } from 'xstate';

/** Written from nothing: it starts an access only when the one before has ended. */
const commitController = ({ clock, timing, slots, signals, search, hbm }) =>
  setup({
    guards: { more: ({ context }) => context.started < slots[context.slot].accessCount },
    actions: {
      search: () => search.start(),
      latch: assign({ slot: ({ event }) => event.slot, started: 0 }),
      begin: ({ context }) => {
        signals.raise(context.slot, 'commitStarted');
        clock.work(3);
      },
      access: ({ context: { slot, started } }) => {
        hbm.start(slot, started);
        clock.work(hbm.cyclesUntilIdle() + (slots[slot].isWrite(started) ? timing.accessCycles : 1));
      },
      count: assign({ started: ({ context }) => context.started + 1 }),
      end: ({ context }) => signals.raise(context.slot, 'commitEnded'),
    },
  }).createMachine({
    id: 'commitController',
    context: { slot: 0, started: 0 },
    initial: 'contextSwitch',
    states: {
      contextSwitch: { entry: 'search', on: { found: { target: 'working', actions: ['latch', 'begin'] } } },
      working: {
        on: {
          tick: [
            { guard: 'more', actions: ['access', 'count'] },
            { target: 'contextSwitch', actions: 'end' },
          ],
        },
      },
    },
  });

export const usersMachines = (machines) => ({
  commitController,
  lockAgent: (ports) =>
    machines
      .lockAgent({ ...ports, probeLimit: 1 })
      .provide({ actions: { readTable: () => ports.clock.work(7 * ports.tableCycles) } }),
  getSender: (ports) => machines.getSender({ ...ports, timing: { ...ports.timing, sendCycles: 9 } }),
  slot: (ports) => machines.slot({ ...ports, timeoutCycles: 400 }),
});
