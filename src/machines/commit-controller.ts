import { assign, setup } from 'xstate';
import { OWN_MEMORY } from './chart.js';
import type { Found, SlotSearch, StagePorts, Tick } from './ports.js';

export interface CommitControllerPorts extends StagePorts {
  readonly search: SlotSearch;
  readonly hbm: {
    /** Starts the access at this position of the slot's commit buffer. */
    start(slot: number, access: number): void;
    /** Until fewer than `outstandingAccesses` are in flight, and the port can take another. */
    cyclesUntilRoom(): number;
    cyclesUntilIdle(): number;
  };
}

export interface CommitRegisters {
  slot: number;
  /** How many accesses of the commit buffer have been started. */
  started: number;
}

/** Reads and writes the data of a transaction that holds all its locks. */
export function commitControllerMachine(ports: CommitControllerPorts) {
  const { clock, timing, slots, signals, search, hbm } = ports;
  const finish = { target: 'contextSwitch', actions: 'signalEnded' } as const;
  const read = { guard: 'nextIsRead', target: 'reading' } as const;
  const write = { guard: 'nextIsWrite', target: 'writing' } as const;
  const drain = { guard: 'accessesInFlight', target: 'draining' } as const;
  const access = ['startAccess', 'countAccess'] as const;

  return setup({
    types: { context: {} as CommitRegisters, events: {} as Found | Tick },
    guards: {
      nextIsRead: ({ context: { slot, started } }) =>
        started < slots[slot].accessCount && !slots[slot].isWrite(started),
      nextIsWrite: ({ context: { slot, started } }) =>
        started < slots[slot].accessCount && slots[slot].isWrite(started),
      accessesInFlight: () => hbm.cyclesUntilIdle() > 0,
      // Running ahead stops at the last access, since the tick after it may raise a signal that other units see.
      [OWN_MEMORY]: ({ context: { slot, started } }) => started < slots[slot].accessCount,
    },
    actions: {
      searchSlots: () => search.start(),
      latchSlot: assign({ slot: ({ event }) => (event as Found).slot, started: 0 }),
      signalStarted: ({ context }) => signals.raise(context.slot, 'commitStarted'),
      readBuffer: () => clock.work(1),
      startAccess: ({ context }) => {
        hbm.start(context.slot, context.started);
        clock.work(Math.max(timing.accessCycles, hbm.cyclesUntilRoom()));
      },
      countAccess: assign({ started: ({ context }) => context.started + 1 }),
      awaitAccesses: () => clock.work(hbm.cyclesUntilIdle()),
      signalEnded: ({ context }) => signals.raise(context.slot, 'commitEnded'),
    },
  }).createMachine({
    id: 'commitController',
    context: { slot: 0, started: 0 },
    initial: 'contextSwitch',
    states: {
      contextSwitch: {
        entry: 'searchSlots',
        on: { found: { target: 'readBuffer', actions: ['latchSlot', 'signalStarted'] } },
      },
      // A transaction with intent locks only has an empty buffer, and finishes from here.
      readBuffer: { entry: 'readBuffer', on: { tick: [read, write, finish] } },
      reading: {
        tags: OWN_MEMORY,
        entry: access,
        on: { tick: [{ guard: 'nextIsRead', actions: access }, write, drain, finish] },
      },
      writing: {
        tags: OWN_MEMORY,
        entry: access,
        on: { tick: [read, { guard: 'nextIsWrite', actions: access }, drain, finish] },
      },
      draining: { entry: 'awaitAccesses', on: { tick: finish } },
    },
  });
}
