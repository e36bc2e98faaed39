import { noWait } from './policies/no-wait.js';
import type { Policy } from './policies/questions.js';
import { wait } from './policies/wait.js';
import { waitDie } from './policies/wait-die.js';
import { woundWait } from './policies/wound-wait.js';

export type { Policy };

/** The first is the default. */
export const POLICY_NAMES = ['wait', 'no-wait', 'wait-die', 'wound-wait'] as const;
export type PolicyName = (typeof POLICY_NAMES)[number];

const POLICIES: Record<PolicyName, Policy> = { wait, 'no-wait': noWait, 'wait-die': waitDie, 'wound-wait': woundWait };

export const policyOf = ({ policy }: { readonly policy: PolicyName }): Policy => POLICIES[policy];

/** Whether `queueOrder` makes a difference under this policy. */
export const hasQueueOrder = ({ needsWaitQueue, passesWaiters }: Policy): boolean => needsWaitQueue && passesWaiters;
