/** A state that a search has reached, and the last move of a shortest way to it. */
export interface Visit<State, Move> {
  readonly state: State;
  readonly before?: Visit<State, Move>;
  readonly move?: Move;
}

/** A breadth-first search. The caller loops over `visits`, which grows as it tells `reach` where each leads. */
export class Search<State, Move> {
  readonly visits: Visit<State, Move>[];
  private readonly seen: Set<string | number>;

  constructor(
    start: State,
    private readonly keyOf: (state: State) => string | number,
  ) {
    this.visits = [{ state: start, before: undefined, move: undefined }];
    this.seen = new Set([keyOf(start)]);
  }

  reach(before: Visit<State, Move>, move: Move, state: State): void {
    const { seen } = this;
    if (seen.size < seen.add(this.keyOf(state)).size) this.visits.push({ state, before, move });
  }
}

/** The moves from the start to a visit. */
export function movesTo<Move>(visit: Visit<unknown, Move>): Move[] {
  const moves: Move[] = [];
  for (let at = visit; at.before; at = at.before) moves.push(at.move as Move);
  return moves.reverse();
}
