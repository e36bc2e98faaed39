import type { LockTable } from '../memory/lock-table.js';
import type { Request } from '../protocol/messages.js';
import { policyOf } from '../protocol/policy.js';
import type { Settings } from '../protocol/settings.js';

/** The two choices that a Lock Agent has with a Get, beyond compatibility. */
export interface ConflictPolicy {
  /** Whether a compatible Get is granted while others wait. */
  readonly passesWaiters: boolean;
  /** Whether each entry of the table has an age. */
  readonly keepsAges: boolean;
  /** Whether a Get that cannot be granted may join the wait queue. If not, it is denied. */
  mayWait(table: LockTable, entry: number, age: number): boolean;
  /** Called before a Get becomes an owner or a waiter. */
  admit(table: LockTable, entry: number, age: number): void;
}

/**
 * The age that `mayWait` is given. The oldest age at the entry may be the upgrader's own, which must not keep it from
 * waiting, so an upgrade's age is lowered by one.
 */
export const ageToWait = ({ age, upgrade }: Request): number => (upgrade === true ? age - 1 : age);

function keepOldestAge(table: LockTable, entry: number, age: number): void {
  table.setAge(entry, table.isIdle(entry) ? age : Math.min(age, table.age(entry)));
}

/** The run's policy and queue order, as they apply to a lock table. */
export function conflictPolicy(settings: Pick<Settings, 'policy' | 'queueOrder'>): ConflictPolicy {
  const policy = policyOf(settings);
  const keepsAges = policy.ages === 'oldest';
  return {
    passesWaiters: policy.passesWaiters && settings.queueOrder === 'bypass',
    keepsAges,
    mayWait: (table, entry, age) => policy.mayWait(age, table.age(entry)),
    admit: keepsAges ? keepOldestAge : () => {},
  };
}
