import type { Policy } from './questions.js';

/** The paper's: every Get waits, and only the timer ends a deadlock. */
export const wait: Policy = {
  mayWait: () => true,
  passesWaiters: true,
  wounds: false,
  deniesBecause: undefined,
  needsWaitQueue: true,
  ages: 'none',
  preventsDeadlock: false,
};
