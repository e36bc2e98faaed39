import { type AnyStateMachine, assign, setup } from 'xstate';
import type { Found, SlotSearch, StagePorts, Tick } from './ports.js';

export interface CommitControllerPorts extends StagePorts {
  readonly search: SlotSearch;
  readonly hbm: {
    /** Starts the access at this position of the slot's commit buffer. */
    start(slot: number, access: number): void;
    /** Until fewer than `outstandingAccesses` are in flight. */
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
export function commitControllerMachine(ports: CommitControllerPorts): AnyStateMachine {
  const { clock, timing, slots, signals, search, hbm } = ports;
  const finish = { target: 'contextSwitch', actions: 'signalEnded' } as const;
  const nextAccess = [
    { guard: 'nextIsRead', target: 'reading', reenter: true },
    { guard: 'nextIsWrite', target: 'writing', reenter: true },
  ] as const;
  const accessing = {
    entry: ['startAccess', 'countAccess'],
    on: { tick: [...nextAccess, { guard: 'accessesInFlight', target: 'draining' }, finish] },
  } as const;

  return setup({
    types: { context: {} as CommitRegisters, events: {} as Found | Tick },
    guards: {
      nextIsRead: ({ context: { slot, started } }) =>
        started < slots[slot].accessCount && !slots[slot].isWrite(started),
      nextIsWrite: ({ context: { slot, started } }) =>
        started < slots[slot].accessCount && slots[slot].isWrite(started),
      accessesInFlight: () => hbm.cyclesUntilIdle() > 0,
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
      readBuffer: { entry: 'readBuffer', on: { tick: [...nextAccess, finish] } },
      reading: accessing,
      writing: accessing,
      draining: { entry: 'awaitAccesses', on: { tick: finish } },
    },
  });
}
