import type { Place } from './address.js';
import type { Mode } from './modes.js';

/** `abortRelease` is the Release of an aborting transaction, whose Get may still be in the wait queue. */
export const REQUEST_KINDS = ['get', 'release', 'abortRelease'] as const;
export const RESPONSE_KINDS = ['granted', 'released', 'waiting', 'aborted'] as const;

export type RequestKind = (typeof REQUEST_KINDS)[number];
export type ResponseKind = (typeof RESPONSE_KINDS)[number];

/** Names one lock of one transaction in flight. */
export interface LockRef {
  /** The Transaction Agent. */
  readonly agent: number;
  readonly slot: number;
  /** The position in the slot's list of locks. */
  readonly index: number;
  readonly place: Place;
  readonly mode: Mode;
}

interface InTransit {
  /** The cycle at which the message comes off its link. The link writes it. */
  arrivesAt: number;
}

/** Requests and responses are also the events that the Lock Agent and the Response Receiver take. */
export interface Request extends LockRef, InTransit {
  readonly type: 'request';
  readonly kind: RequestKind;
  /** Smaller is older. Only the wait-die policy reads it. */
  readonly age: number;
}

export interface Response extends LockRef, InTransit {
  readonly type: 'response';
  readonly kind: ResponseKind;
  /** A grant to a waiter: the second response to its Get. */
  readonly popped: boolean;
}

export type Message = Request | Response;

export function createRequest(kind: RequestKind, { agent, slot, index, place, mode }: LockRef, age: number): Request {
  return { type: 'request', kind, agent, slot, index, place, mode, age, arrivesAt: 0 };
}

export function createResponse(kind: ResponseKind, lock: LockRef, popped: boolean): Response {
  const { agent, slot, index, place, mode } = lock;
  return { type: 'response', kind, agent, slot, index, place, mode, popped, arrivesAt: 0 };
}

/** What a request register holds after reset. */
export const NO_LOCK: LockRef = { agent: 0, slot: 0, index: 0, place: 0, mode: 0 };
