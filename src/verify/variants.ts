import { EXTENSIONS } from '../machines/extensions.js';
import type { AnyMachineName } from '../machines/machines.js';
import { isInteractive } from '../protocol/acquire.js';
import { InputError } from '../protocol/errors.js';
import { POLICY_NAMES } from '../protocol/policy.js';
import { parseSetting, withDefaults } from '../protocol/resolve-settings.js';
import type { Settings } from '../protocol/settings.js';
import type { Bench } from './bench.js';
import { POLICY_RULES } from './policy-rules.js';
import type { LockManagerConfig } from './spec/lock-manager.js';

export type LockVariant = Pick<LockManagerConfig, 'policy' | 'queueOrder' | 'acquire'>;

export const PAPER: LockVariant = { policy: 'wait', queueOrder: 'bypass' };

/** The policies that the paper's charts carry out alone. */
export const UNWOUNDING_POLICIES = POLICY_NAMES.filter((policy) => !POLICY_RULES[policy].wounds);

/** The paper's Lock Agent in each way that it can behave. The order counts only where a Get could pass a waiter. */
export const LOCK_VARIANTS = UNWOUNDING_POLICIES.flatMap((policy): LockVariant[] => {
  const { waits, byAge } = POLICY_RULES[policy];
  const orders = waits === 'nobody' || byAge ? (['bypass'] as const) : (['bypass', 'fair'] as const);
  return orders.map((queueOrder) => ({ policy, queueOrder }));
});

/** The further ways of locking. They extend the paper's charts. */
export const WOUNDING = POLICY_NAMES.filter((policy) => POLICY_RULES[policy].wounds).map(
  (policy): LockVariant => ({ ...PAPER, policy }),
);
export const ORDERED: LockVariant = { ...PAPER, acquire: 'ordered' };
export const INTERACTIVE = [...LOCK_VARIANTS, ...WOUNDING].map(
  (variant): LockVariant => ({ ...variant, acquire: 'interactive' }),
);

export const upgrades = ({ acquire = 'parallel' }: Pick<LockVariant, 'acquire'>): boolean => isInteractive({ acquire });

/** Whether a deadlock can arise that only a timer ends. */
export const needsTimer = ({ policy, acquire }: Omit<LockVariant, 'queueOrder'>): boolean =>
  POLICY_RULES[policy].needsTimer && acquire !== ORDERED.acquire;

/** The charts that a way of locking adds to these. */
export function extensionsOf(variant: Partial<Settings>, charts: readonly AnyMachineName[]): AnyMachineName[] {
  const settings = withDefaults(variant);
  const all = charts.flatMap((chart) => EXTENSIONS[chart] ?? []);
  return all.filter(({ setting, applies }) => setting && applies(settings)).map(({ name }) => name);
}

export const LOCKING_CHARTS = Object.values(EXTENSIONS).flatMap((all) =>
  all.flatMap(({ name, setting }) => (setting ? name : [])),
);

/**
 * Chooses and orders the checks to run, with those for a swapped chart first. A user's module need not suit the further
 * ways of locking, so it is checked under one only if it has a chart for it.
 */
export function inTurn<Check>(
  { own, swapped = {} }: Bench,
  checks: readonly Check[],
  chartsOf: (check: Check) => readonly AnyMachineName[],
): Check[] {
  const isForSwapped = (check: Check): boolean => chartsOf(check).some((name) => swapped[name]);
  const isFurther = (check: Check): boolean => chartsOf(check).some((name) => LOCKING_CHARTS.includes(name));
  return [
    ...checks.filter(isForSwapped),
    ...checks.filter((check) => !isForSwapped(check) && !(own && isFurther(check))),
  ];
}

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
