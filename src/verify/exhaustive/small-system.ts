import type { Counterexample } from '../bench.js';

/** A few real machines with no clock, as the exhaustive search sees them. */
export interface SmallSystem<State = unknown, Move = unknown> {
  readonly start: State;
  keyOf(state: State): string | number;
  /** Calls `take` with all that can happen next, and with the rule that it breaks, if any. */
  forEachMove(state: State, take: (move: Move, next: State, breach?: string) => void): void;
  /** What is wrong with the state itself, such as coming to rest too early. */
  flawOf(state: State): string | undefined;
  /** In words. The moves lead to `state`, or past it if the last of them has a `breach`. */
  tell(moves: readonly Move[], state: State, breach?: string): Omit<Counterexample, 'message'>;
}

export const STUCK = 'Nothing more can happen, but not every transaction has ended.';
