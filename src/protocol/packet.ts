import type { Message } from './messages.js';

/** Requests and responses have separate batches, buffers and credits, so that neither can block the other. */
export type Lane = Message['type'];

export interface Packet {
  readonly from: number;
  readonly to: number;
  readonly lane: Lane;
  readonly messages: readonly Message[];
  /** With all overhead. */
  readonly bytes: number;
  /** The cycle at which it reaches the receiving port. The sending port writes it. */
  arrivesAt: number;
}

/** Node `from` has room again for so many messages of node `to`. */
export interface Credits {
  readonly from: number;
  readonly to: number;
  readonly lane: Lane;
  readonly count: number;
  readonly arrivesAt: number;
}
