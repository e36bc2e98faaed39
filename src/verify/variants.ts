import { isInteractive } from '../protocol/acquire.js';
import { InputError } from '../protocol/errors.js';
import { POLICY_NAMES } from '../protocol/policy.js';
import { parseSetting } from '../protocol/resolve-settings.js';
import type { Settings } from '../protocol/settings.js';
import { POLICY_RULES } from './policy-rules.js';
import type { LockManagerConfig } from './spec/lock-manager.js';

export type LockVariant = Pick<LockManagerConfig, 'policy' | 'queueOrder'>;

export const PAPER: LockVariant = { policy: 'wait', queueOrder: 'bypass' };

/** The paper's Lock Agent in each way that it can behave. Under the other policies nobody passes a waiter in either order. */
export const LOCK_VARIANTS: readonly LockVariant[] = [
  PAPER,
  { ...PAPER, queueOrder: 'fair' },
  ...POLICY_NAMES.slice(1)
    .filter((policy) => !POLICY_RULES[policy].wounds)
    .map((policy) => ({ ...PAPER, policy })),
];

/** The RTL ports, the vectors and the test kit have the paper's messages only. */
export function requireCarried({ policy, acquire = 'parallel' }: LockVariant & Partial<Settings>): void {
  const cannot = "cannot be checked through a lock manager's ports";
  if (POLICY_RULES[policy].wounds)
    throw new InputError(`policy=${policy} ${cannot}: they have four kinds of response, and a wound is a fifth.`);
  if (isInteractive({ acquire }))
    throw new InputError(`acquire=${acquire} ${cannot}: they cannot mark a Get as an upgrade.`);
}

/** Checks a user's choice, and fills it up from the paper's design. */
export function lockVariant(given: object): LockVariant {
  const chosen = Object.entries(given).filter(([, value]) => value !== undefined);
  const variant = Object.assign({ ...PAPER }, ...chosen.map(([key, value]) => parseSetting(key, value)));
  const other = Object.keys(variant).find((key) => !(key in PAPER));
  if (other)
    throw new InputError(`Only policy and queueOrder can be chosen here, not ${other}: the paths set the rest.`);
  requireCarried(variant);
  return variant;
}

/** As `--set` takes them. */
export function assignments(settings: object): string[] {
  return Object.entries(settings).map(([key, value]) => `${key}=${value}`);
}
