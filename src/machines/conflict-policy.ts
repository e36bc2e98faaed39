import type { LockTable } from '../memory/lock-table.js';
import type { Settings } from '../protocol/settings.js';

/** The two choices that a Lock Agent has with a Get, beyond compatibility. */
export interface ConflictPolicy {
  /** Whether a compatible Get is granted while others wait. */
  readonly passesWaiters: boolean;
  readonly keepsAges: boolean;
  /** Whether a Get that cannot be granted may join the wait queue. If not, it is denied. */
  mayWait(table: LockTable, entry: number, age: number): boolean;
  /** Called before a Get becomes an owner or a waiter. */
  admit(table: LockTable, entry: number, age: number): void;
}

const wait: ConflictPolicy = { passesWaiters: true, keepsAges: false, mayWait: () => true, admit: () => {} };

const noWait: ConflictPolicy = { ...wait, mayWait: () => false };

/**
 * A Get waits only if it is older than all who own or await the entry, so every wait points to a younger transaction
 * and no cycle can form. Nobody passes a waiter: that could make it wait for an older one.
 */
const waitDie: ConflictPolicy = {
  passesWaiters: false,
  keepsAges: true,
  mayWait: (table, entry, age) => age < table.age(entry),
  admit(table, entry, age) {
    table.setAge(entry, table.isIdle(entry) ? age : Math.min(age, table.age(entry)));
  },
};

const POLICIES: Record<Settings['policy'], ConflictPolicy> = { wait, 'no-wait': noWait, 'wait-die': waitDie };

export function conflictPolicy({ policy, queueOrder }: Pick<Settings, 'policy' | 'queueOrder'>): ConflictPolicy {
  return queueOrder === 'fair' ? { ...POLICIES[policy], passesWaiters: false } : POLICIES[policy];
}
