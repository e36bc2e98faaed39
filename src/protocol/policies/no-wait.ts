import type { Policy } from './questions.js';

/** Nobody waits, so nobody can wait in a cycle. */
export const noWait: Policy = {
  mayWait: () => false,
  passesWaiters: true,
  wounds: false,
  deniesBecause: 'the policy is no-wait',
  needsWaitQueue: false,
  ages: 'none',
  preventsDeadlock: true,
};
