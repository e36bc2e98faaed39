import type { Place } from './address.js';
import type { Mode } from './modes.js';

/** `abortRelease` is the Release of an aborting transaction, whose Get may still be in the wait queue. */
export const REQUEST_KINDS = ['get', 'release', 'abortRelease'] as const;
/** `wounded` answers no request: it tells an owner that an older transaction waits for it. */
export const RESPONSE_KINDS = ['granted', 'released', 'waiting', 'aborted', 'wounded'] as const;
export const COMMIT_KINDS = ['prepare', 'commit', 'abort'] as const;
export const VOTE_KINDS = ['yes', 'no'] as const;

export type RequestKind = (typeof REQUEST_KINDS)[number];
export type ResponseKind = (typeof RESPONSE_KINDS)[number];

/** Names one lock of one transaction in flight. */
export interface LockRef {
  /** The Transaction Agent, counted over all nodes. */
  readonly agent: number;
  readonly slot: number;
  /** The position in the slot's list of locks. */
  readonly index: number;
  readonly place: Place;
  readonly mode: Mode;
  /** On a Get for a stronger mode of a lock that the transaction holds, and on the answers to it. */
  readonly upgrade?: true;
}

interface InTransit {
  /** The cycle at which the message comes off its link. The link writes it. */
  arrivesAt: number;
  /** Between nodes: how many data items travel with it or, for a Get, are to come back with its grant. */
  readonly items?: number;
}

/** Requests and responses are also the events that the Lock Agent and the Response Receiver take. */
export interface Request extends LockRef, InTransit {
  readonly type: 'request';
  readonly kind: RequestKind;
  /** Smaller is older. Only a policy that goes by ages reads it. */
  readonly age: number;
}

export interface Response extends LockRef, InTransit {
  readonly type: 'response';
  readonly kind: ResponseKind;
  /** A grant to a waiter: the second response to its Get. */
  readonly popped: boolean;
}

/** From a Coordinator to a participant in two-phase commit. It names the first lock under which it writes there. */
export interface CommitRequest extends LockRef, InTransit {
  readonly type: 'request';
  readonly kind: (typeof COMMIT_KINDS)[number];
  /** For each data item of a Prepare, the index of its lock. */
  readonly writes: readonly number[];
}

export interface Vote extends LockRef, InTransit {
  readonly type: 'response';
  readonly kind: (typeof VOTE_KINDS)[number];
  /** This gives a vote the object shape of a response. The JIT stops inlining a field's load beyond four shapes. */
  readonly popped: false;
}

export type AnyRequest = Request | CommitRequest;
export type AnyResponse = Response | Vote;
export type Message = AnyRequest | AnyResponse;

export const isVote = (message: Message): message is Vote => message.kind === 'yes' || message.kind === 'no';
export const isCommitRequest = (message: Message): message is CommitRequest => 'writes' in message;

export const asUpgrade = <L extends LockRef>(lock: L): L => ({ ...lock, upgrade: true });

/** The lock alone, without the rest of a message. */
export const lockRefOf = ({ agent, slot, index, place, mode }: LockRef): LockRef => ({
  agent,
  slot,
  index,
  place,
  mode,
});

export function createRequest(kind: RequestKind, lock: LockRef, age: number, items = 0): Request {
  const { agent, slot, index, place, mode } = lock;
  const request: Request = { type: 'request', kind, agent, slot, index, place, mode, age, arrivesAt: 0, items };
  return lock.upgrade === true ? asUpgrade(request) : request;
}

export function createResponse(kind: ResponseKind, lock: LockRef, popped: boolean, items = 0): Response {
  const { agent, slot, index, place, mode } = lock;
  const response: Response = { type: 'response', kind, agent, slot, index, place, mode, popped, arrivesAt: 0, items };
  return lock.upgrade === true ? asUpgrade(response) : response;
}

export function createCommitRequest(
  kind: CommitRequest['kind'],
  lock: LockRef,
  writes: readonly number[],
): CommitRequest {
  const { agent, slot, index, place, mode } = lock;
  return { type: 'request', kind, agent, slot, index, place, mode, writes, arrivesAt: 0, items: writes.length };
}

export function createVote(kind: Vote['kind'], { agent, slot, index, place, mode }: LockRef): Vote {
  return { type: 'response', kind, agent, slot, index, place, mode, popped: false, arrivesAt: 0, items: 0 };
}

/** Copies a message. Unlike a spread, this keeps the original's object shape, on which the JIT relies. */
export function copyMessage(message: Message): Message {
  if (isCommitRequest(message)) return createCommitRequest(message.kind, message, message.writes);
  if (message.type === 'request') return createRequest(message.kind, message, message.age, message.items);
  return isVote(message)
    ? createVote(message.kind, message)
    : createResponse(message.kind, message, message.popped, message.items);
}

/** What a request register holds after reset. */
export const NO_LOCK: LockRef = { agent: 0, slot: 0, index: 0, place: 0, mode: 0 };
