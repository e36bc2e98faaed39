import type { Policy } from './questions.js';

/**
 * Waiters queue by age, and each wounds the younger owners in its way. So every wait points to an older transaction,
 * or to one that will end without waiting again, and no cycle can last.
 */
export const woundWait: Policy = {
  mayWait: () => true,
  passesWaiters: false,
  wounds: true,
  deniesBecause: undefined,
  needsWaitQueue: true,
  ages: 'each',
  preventsDeadlock: true,
};
