import { InputError } from '../protocol/errors.js';
import { POLICY_NAMES } from '../protocol/policy.js';
import { parseSetting } from '../protocol/resolve-settings.js';
import type { LockManagerConfig } from './spec/lock-manager.js';

export type LockVariant = Pick<LockManagerConfig, 'policy' | 'queueOrder'>;

export const PAPER: LockVariant = { policy: 'wait', queueOrder: 'bypass' };

/** The Lock Agents that behave differently. Under the other policies nobody passes a waiter in either order. */
export const LOCK_VARIANTS: readonly LockVariant[] = [
  PAPER,
  { ...PAPER, queueOrder: 'fair' },
  ...POLICY_NAMES.slice(1).map((policy) => ({ ...PAPER, policy })),
];

/** Checks a user's choice, and fills it up from the paper's design. */
export function lockVariant(given: object): LockVariant {
  const chosen = Object.entries(given).filter(([, value]) => value !== undefined);
  const variant = Object.assign({ ...PAPER }, ...chosen.map(([key, value]) => parseSetting(key, value)));
  const other = Object.keys(variant).find((key) => !(key in PAPER));
  if (other)
    throw new InputError(`Only policy and queueOrder can be chosen here, not ${other}: the paths set the rest.`);
  return variant;
}

/** As `--set` takes them. */
export function assignments(settings: object): string[] {
  return Object.entries(settings).map(([key, value]) => `${key}=${value}`);
}
