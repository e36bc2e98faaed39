import type { Policy } from './questions.js';

/**
 * A Get waits only if it is older than all who own or await the entry, so every wait points to a younger transaction
 * and no cycle can form. Nobody passes a waiter: that could make it wait for an older one.
 */
export const waitDie: Policy = {
  mayWait: (age, oldest) => age < oldest,
  passesWaiters: false,
  wounds: false,
  deniesBecause: 'under wait-die only the oldest may wait',
  needsWaitQueue: true,
  ages: 'oldest',
  preventsDeadlock: true,
};
