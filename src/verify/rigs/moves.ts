import type { SearchingStage } from '../../machines/slot.js';
import type { Outcome, SlotState } from '../../protocol/life-cycle.js';
import type { AnyRequest, AnyResponse } from '../../protocol/messages.js';

/** A stage that looks for slots that are ready for it. */
export type Searcher = SearchingStage | 'coordinator';

/** One thing that can happen next in a Transaction Agent. */
export type Move =
  /** A stage's search reaches a slot that is ready for it. */
  | { readonly kind: 'find'; readonly stage: Searcher; readonly slot: number }
  /** A sender deals with one lock, the Coordinator takes one step; the loader or the commit controller finishes its transaction. */
  | { readonly kind: 'work'; readonly stage: Searcher }
  /** A sender finds the port full. */
  | { readonly kind: 'stall'; readonly stage: Searcher }
  | { readonly kind: 'timer'; readonly slot: number }
  | { readonly kind: 'receive'; readonly response: AnyResponse };

export type Happening =
  | { readonly kind: 'begin'; readonly task: number }
  | { readonly kind: 'enter'; readonly state: SlotState }
  | { readonly kind: 'send'; readonly request: AnyRequest }
  | { readonly kind: 'access'; readonly index: number; readonly write: boolean; readonly doneAt: number }
  | { readonly kind: 'log' }
  | { readonly kind: 'timer'; readonly cycles: number }
  | { readonly kind: 'end'; readonly outcome: Outcome; readonly attempt: number; readonly last: boolean };

/** What a move brings about in a slot, so many cycles after its start. */
export type Effect = Happening & { readonly slot: number; readonly cycle: number };
