import { RESPONSE_KINDS } from '../protocol/messages.js';
import type { Exchange } from './api.js';

export function isResponse(kind: Exchange['kind']): boolean {
  return (RESPONSE_KINDS as readonly string[]).includes(kind);
}

/** A sequence diagram is in the order of its Transaction Agent: a response stands where it was taken, not sent. */
export function cycleAtAgent({ kind, from, to }: Exchange): number {
  return isResponse(kind) ? (to ?? from) : from;
}
