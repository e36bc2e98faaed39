import type { Place } from '../../protocol/address.js';

/** A request that a site takes from an agent, or a response that it sends to one. */
export interface Passage {
  readonly agent: number;
  readonly numbered: number;
}

/** Something inside a node, for the counterexample: `text`, then the lock, then the transaction. */
export interface Note {
  readonly text: string;
  readonly agent: number;
  readonly task: number;
  readonly place: Place;
}

/** A site takes one request, or a node takes a step by itself. */
export interface Served {
  readonly request: Passage | undefined;
  readonly to: number;
  readonly responses: readonly Passage[];
  readonly notes?: readonly Note[];
  readonly breach?: string;
}

/** What is at the far end of a link: a Lock Agent, or a node's Lock Agent and Remote Agent. Its states are numbers. */
export interface Site {
  readonly start: number;
  serve(state: number, agent: number, numbered: number): Served;
  /** All that can happen without a request. */
  steps(state: number): readonly Served[];
  isEmpty(state: number): boolean;
}
