import { assign, setup } from 'xstate';
import type { Found, SlotSearch, StagePorts, Tick } from './ports.js';

export interface TaskLoaderPorts extends StagePorts {
  readonly search: SlotSearch;
  readonly tasks: {
    exhausted(): boolean;
    /** Puts the next transaction of the workload into the slot's memory. */
    load(slot: number): void;
  };
  /** Without it, there is always work. */
  readonly arrivals?: {
    /** Whether the next transaction has yet to arrive. */
    pending(): boolean;
    /** Take a `tick` when it does. */
    awaitNext(): void;
  };
  readonly burstLoad: boolean;
}

/** Fills free slots with transactions from HBM. */
export function taskLoaderMachine(ports: TaskLoaderPorts) {
  const { clock, timing, slots, signals, search, tasks, arrivals, burstLoad } = ports;

  return setup({
    types: { context: {} as { slot: number }, events: {} as { type: 'start' } | Found | Tick },
    guards: {
      workloadExhausted: () => tasks.exhausted(),
      hasArrived: () => !arrivals?.pending(),
      burstLoad: () => burstLoad,
    },
    actions: {
      searchSlots: () => search.start(),
      latchSlot: assign({ slot: ({ event }) => (event as Found).slot }),
      claimSlot: ({ context }) => {
        tasks.load(context.slot);
        signals.raise(context.slot, 'claimed');
      },
      awaitArrival: () => arrivals?.awaitNext(),
      readHeader: () => clock.work(timing.memoryCycles),
      readLockByLock: ({ context }) => clock.work(slots[context.slot].lockCount * timing.loadCyclesPerLock),
      // A 512-bit beat brings eight locks, but the slot's memory takes one a cycle.
      readInBursts: ({ context }) => clock.work(timing.memoryCycles + slots[context.slot].lockCount),
      signalLoaded: ({ context }) => signals.raise(context.slot, 'loaded'),
    },
  }).createMachine({
    id: 'taskLoader',
    context: { slot: 0 },
    initial: 'stopped',
    states: {
      stopped: { on: { start: 'contextSwitch' } },
      contextSwitch: {
        entry: 'searchSlots',
        on: {
          found: [
            { guard: 'workloadExhausted', target: 'done' },
            { guard: 'hasArrived', target: 'readHeader', actions: ['latchSlot', 'claimSlot'] },
            { target: 'awaitArrival', actions: 'latchSlot' },
          ],
        },
      },
      awaitArrival: { entry: 'awaitArrival', on: { tick: { target: 'readHeader', actions: 'claimSlot' } } },
      readHeader: {
        entry: 'readHeader',
        on: { tick: [{ guard: 'burstLoad', target: 'readBursts' }, { target: 'readLocks' }] },
      },
      readLocks: {
        entry: 'readLockByLock',
        on: { tick: { target: 'contextSwitch', actions: 'signalLoaded' } },
      },
      readBursts: {
        entry: 'readInBursts',
        on: { tick: { target: 'contextSwitch', actions: 'signalLoaded' } },
      },
      done: {},
    },
  });
}
