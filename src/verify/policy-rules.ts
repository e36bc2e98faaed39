import type { PolicyName } from '../protocol/policy.js';

/** What the specifications expect of a policy. They do not read its file, so that a mistake there shows. */
export interface PolicyRules {
  /** Who may wait for a lock that it cannot have at once. `oldest` is older than all who own or await it. */
  readonly waits: 'anybody' | 'nobody' | 'oldest';
  /** Whether the transactions' ages decide anything. Then nobody passes a waiter, in either queue order. */
  readonly byAge: boolean;
  /** Whether a waiter wounds the younger owners in its way. */
  readonly wounds: boolean;
  /** Whether a deadlock can arise that only a timer ends. */
  readonly needsTimer: boolean;
}

export const POLICY_RULES: Record<PolicyName, PolicyRules> = {
  wait: { waits: 'anybody', byAge: false, wounds: false, needsTimer: true },
  'no-wait': { waits: 'nobody', byAge: false, wounds: false, needsTimer: false },
  'wait-die': { waits: 'oldest', byAge: true, wounds: false, needsTimer: false },
  'wound-wait': { waits: 'anybody', byAge: true, wounds: true, needsTimer: false },
};

export function mayWaitUnder(policy: PolicyName, isOldest: boolean): boolean {
  return { anybody: true, nobody: false, oldest: isOldest }[POLICY_RULES[policy].waits];
}
