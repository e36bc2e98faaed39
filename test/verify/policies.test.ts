import fc from 'fast-check';
import { expect, it } from 'vitest';
import { hasQueueOrder, POLICY_NAMES, policyOf } from '../../src/protocol/policy.js';
import { POLICY_RULES } from '../../src/verify/policy-rules.js';
import { randomCase } from '../../src/verify/random/random-case.js';
import { LOCK_VARIANTS, WOUNDING } from '../../src/verify/variants.js';

it.each(POLICY_NAMES)('verifies %s in each queue order that it tells apart', (policy) => {
  const variants = [...LOCK_VARIANTS, ...WOUNDING].filter((variant) => variant.policy === policy);
  const orders = hasQueueOrder(policyOf({ policy })) ? ['bypass', 'fair'] : ['bypass'];
  expect(variants.map(({ queueOrder }) => queueOrder)).toEqual(orders);
});

it.each(POLICY_NAMES)('holds %s to the freedom from deadlock that its file guarantees', (policy) => {
  expect(POLICY_RULES[policy].needsTimer).toBe(!policyOf({ policy }).preventsDeadlock);
});

it('draws every policy for the random accelerators', () => {
  const drawn = fc.sample(randomCase, { seed: 1, numRuns: 60 }).map(({ settings }) => settings.policy);
  expect(new Set(drawn)).toEqual(new Set(POLICY_NAMES));
});
