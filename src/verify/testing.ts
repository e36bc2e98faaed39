import { InputError } from '../protocol/errors.js';
import { counterexampleLines } from './bench.js';
import { type LockManagerFactory, lockDriver, lockSuites } from './paths/lock-suites.js';
import { type LockVariant, lockVariant } from './variants.js';

export type { ModeName } from '../protocol/modes.js';
export type { LockManager, LockManagerFactory } from './paths/lock-suites.js';
export type { LockManagerConfig, LockManagerRequest, LockManagerResponse } from './spec/lock-manager.js';
export type { LockVariant } from './variants.js';

/**
 * Drives a lock manager along the paths that `lockloom verify` drives the emulator's own Lock Agent along, and compares
 * every response. It rejects with the shortest failing sequence that it can find.
 *
 * @param create Gives the lock manager in its reset state. It is called before each path.
 * @param variant The paper's design unless given.
 */
export async function checkLockManager(
  create: LockManagerFactory,
  variant: Partial<LockVariant> = {},
): Promise<{ paths: number; requests: number }> {
  if (typeof create !== 'function') {
    throw new InputError(
      'checkLockManager takes a function that makes a lock manager, such as (config) => new Mine(config).',
    );
  }
  const count = { paths: 0, requests: 0 };
  for (const { config, suite } of lockSuites(lockVariant(variant))) {
    const counterexample = await suite.check(lockDriver(create, config));
    if (counterexample) {
      throw new Error(
        ['The lock manager departs from the specification.', ...counterexampleLines(counterexample)].join('\n'),
      );
    }
    const { paths } = await suite.generate();
    count.paths += paths.length;
    count.requests += paths.reduce((sum, { length }) => sum + length, 0);
  }
  return count;
}
