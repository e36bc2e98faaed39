import { COMMIT_KINDS, type Message, REQUEST_KINDS } from '../../protocol/messages.js';

export const RULES = {
  conflictingHolds: 'conflicting holds',
  twoPhase: 'two-phase rule',
  loadBarrier: 'barrier 1, loaded before the first Get',
  grantBarrier: 'barrier 2, all granted before the commit',
  commitBarrier: 'barrier 3, committed before the first Release',
  releaseBarrier: 'barrier 4, all released before the slot is reused',
  serializability: 'serializability',
  atomicity: 'writes on all nodes or on none',
  writeBeforeRelease: 'no lock released before its write',
  protocol: 'one answer to each request',
  acquire: 'locks asked for as `acquire` says',
  wound: 'a wounded transaction aborts, and no other',
} as const;

export type Rule = keyof typeof RULES;

export interface Violation {
  readonly rule: Rule;
  readonly cycle: number;
  readonly message: string;
  /** What the transactions concerned sent and received, in order. */
  readonly steps: readonly string[];
}

export const MESSAGE_TITLES: Record<Message['kind'], string> = {
  get: 'Get',
  release: 'Release',
  abortRelease: 'Release (abort)',
  granted: 'Granted',
  waiting: 'Waiting',
  aborted: 'Aborted',
  wounded: 'Wounded',
  released: 'Released',
  prepare: 'Prepare',
  yes: 'Vote yes',
  no: 'Vote no',
  commit: 'Commit',
  abort: 'Abort',
};

/** One message of a counterexample. A request goes right, to the lock; a response comes back. */
export function messageLine(txn: string, kind: Message['kind'], mode: string, lock: string): string {
  const isRequest = [...REQUEST_KINDS, ...COMMIT_KINDS].some((request) => request === kind);
  return `${txn} ${isRequest ? '→' : '←'} ${lock}  ${MESSAGE_TITLES[kind]} ${mode}`;
}
