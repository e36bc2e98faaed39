import { createMachine } from 'xstate';
import type { SlotMemory } from '../../memory/slot-memory.js';
import { ONE_READ, ONE_WRITE } from '../../memory/task.js';
import { nodeOf } from '../../protocol/address.js';
import { Mode } from '../../protocol/modes.js';
import { type Fault, providing, realMachine, rewiring } from './fault.js';

type Args = { context: { slot: number; attempt: number } };

/** Undoes the host's merging: a lock that covers the data of several keys becomes one lock for each. */
function splitMergedLocks(memory: SlotMemory): void {
  const words: number[] = [];
  for (let index = 0; index < memory.lockCount; index++) {
    const { place, mode } = memory.request('get', index);
    memory.bufferAccesses(index);
    if (memory.accessCount === 0) words.push(place, mode, nodeOf(place));
    for (let access = 0; access < memory.accessCount; access++) {
      const word = memory.isWrite(access) ? Mode.X + ONE_WRITE : mode + ONE_READ;
      words.push(place, word, nodeOf(place));
    }
    memory.clearCounters();
  }
  memory.load(Int32Array.from(words), memory.age);
}

export const PIPELINE_FAULTS: readonly Fault[] = [
  {
    name: 'late-grant-commits',
    what: 'a grant that crosses the timeout commits the transaction',
    tryFirst: 'exhaustive',
    machines: {
      ...providing('responseReceiver', () => ({ guards: { transactionAborted: () => false } })),
      slot(ports) {
        const { config, implementations } = realMachine('slot', ports);
        const { guards, actions } = implementations;
        const on = { ...config.states?.awaitingReleases.on, allGranted: 'granted' };
        const states = { ...config.states, awaitingReleases: { on } };
        return createMachine({ ...config, states } as never).provide({ guards, actions });
      },
    },
  },
  {
    name: 'late-grant-carried-over',
    what: "an aborted transaction's grants count for the slot's next one",
    tryFirst: 'exhaustive',
    machines: providing('slot', ({ slots, tally }) => ({
      actions: {
        cleanUp: ({ context: { slot, attempt } }: Args) => {
          const { abortCause, grants } = slots[slot];
          tally.attemptEnded(slot, abortCause ?? 'committed', attempt, true);
          slots[slot].clearCounters();
          if (abortCause) slots[slot].grants = grants;
        },
      },
    })),
  },
  {
    name: 'keys-not-merged',
    what: 'two keys at one entry are asked for one by one',
    tryFirst: 'random',
    machines: rewiring('taskLoader', ({ tasks, slots }) => ({
      tasks: {
        ...tasks,
        load(slot) {
          tasks.load(slot);
          splitMergedLocks(slots[slot]);
        },
      },
    })),
  },
  {
    name: 'timer-never-starts',
    what: 'the last Get does not start the timer',
    tryFirst: 'exhaustive',
    machines: providing('slot', () => ({ actions: { startTimer: () => {} } })),
  },
  {
    name: 'gets-after-abort',
    what: 'a denial does not stop further Gets',
    tryFirst: 'paths',
    machines: providing('getSender', () => ({ guards: { transactionAborted: () => false } })),
  },
  {
    name: 'get-before-loaded',
    what: 'a slot counts as loaded as soon as it is claimed',
    tryFirst: 'paths',
    machines: providing('taskLoader', ({ tasks, signals }) => ({
      actions: {
        claimSlot: ({ context: { slot } }: Args) => {
          tasks.load(slot);
          signals.raise(slot, 'claimed');
          signals.raise(slot, 'loaded');
        },
      },
    })),
  },
  {
    name: 'commit-on-any-grant',
    what: 'any grant after the last Get starts the commit',
    tryFirst: 'random',
    machines: providing('responseReceiver', () => ({ guards: { isLastGrant: () => true } })),
  },
  {
    name: 'release-before-commit-ends',
    what: 'the Releases may go out as soon as the commit starts',
    tryFirst: 'random',
    machines: providing('commitController', ({ signals }) => ({
      actions: {
        signalStarted: ({ context: { slot } }: Args) => {
          signals.raise(slot, 'commitStarted');
          signals.raise(slot, 'commitEnded');
        },
        signalEnded: () => {},
      },
    })),
  },
  {
    name: 'accesses-not-awaited',
    what: 'with outstandingAccesses, the commit ends when its last access starts',
    tryFirst: 'paths',
    machines: providing('commitController', () => ({ guards: { accessesInFlight: () => false } })),
  },
  {
    name: 'burst-ignored',
    what: 'with burstLoad, the loader still reads lock by lock',
    tryFirst: 'paths',
    machines: rewiring('taskLoader', () => ({ burstLoad: false })),
  },
  {
    name: 'one-retry-too-many',
    what: 'with retries, an aborted transaction gets one attempt more',
    tryFirst: 'exhaustive',
    machines: rewiring('slot', ({ retry }) => ({
      retry: { ...retry, mayRetry: (attempt) => retry.mayRetry(Math.max(1, attempt - 1)) },
    })),
  },
  {
    name: 'slot-reused-early',
    what: 'any Released after the last Release frees the slot',
    tryFirst: 'exhaustive',
    machines: providing('responseReceiver', () => ({ guards: { isLastRelease: () => true } })),
  },
];
