import type { RequestKind, ResponseKind } from '../../protocol/messages.js';

export const RULES = {
  conflictingHolds: 'conflicting holds',
  twoPhase: 'two-phase rule',
  loadBarrier: 'barrier 1, loaded before the first Get',
  grantBarrier: 'barrier 2, all granted before the commit',
  commitBarrier: 'barrier 3, committed before the first Release',
  releaseBarrier: 'barrier 4, all released before the slot is reused',
  serializability: 'serializability',
  protocol: 'one answer to each request',
} as const;

export type Rule = keyof typeof RULES;

export interface Violation {
  readonly rule: Rule;
  readonly cycle: number;
  readonly message: string;
  /** What the transactions concerned sent and received, in order. */
  readonly steps: readonly string[];
}

export const MESSAGE_TITLES: Record<RequestKind | ResponseKind, string> = {
  get: 'Get',
  release: 'Release',
  abortRelease: 'Release (abort)',
  granted: 'Granted',
  waiting: 'Waiting',
  aborted: 'Aborted',
  released: 'Released',
};

/** One message of a counterexample. A request goes right, to the lock; a response comes back. */
export function messageLine(txn: string, kind: RequestKind | ResponseKind, mode: string, lock: string): string {
  const isRequest = kind === 'get' || kind === 'release' || kind === 'abortRelease';
  return `${txn} ${isRequest ? '→' : '←'} ${lock}  ${MESSAGE_TITLES[kind]} ${mode}`;
}
