import type { AnyMachineSnapshot, EventObject } from 'xstate';
import { type AdjacencyValue, getAdjacencyMap } from 'xstate/graph';
import { groupBy, remembered } from '../../protocol/collections.js';
import { movesTo, Search } from '../search.js';
import type { Specification } from '../spec/specification.js';

/** One transition of a specification, with what it must bring about. */
export interface Step<Event, Expected> {
  readonly label: string;
  readonly event: Event;
  readonly expected: Expected;
  /** The name of the specification's state afterwards. */
  readonly state: string;
  readonly from: number;
  readonly to: number;
}

const START = 0;
/** New transitions that one path takes, at most, before it returns to the start. */
const MOST_NEW_STEPS = 48;
/** How far a path looks ahead for a new transition. */
const LONGEST_LEG = 3;

/** Every state and transition that `xstate/graph` finds in a specification, and paths through them. */
export class SpecGraph<Event extends EventObject, Context extends { readonly expected: unknown }> {
  /** The transitions out of each state. The states are in breadth-first order. */
  readonly states: Step<Event, Context['expected']>[][];
  /** The shortest way from the start to a state. */
  readonly pathTo: (state: number) => Step<Event, Context['expected']>[];

  constructor({ machine, events, key }: Specification<Event, Context>) {
    const keys = new WeakMap<AnyMachineSnapshot, string>();
    const serializeState = (snapshot: AnyMachineSnapshot): string =>
      remembered(keys, snapshot, () => `${snapshot.value} ${key(snapshot.context)}`);
    const adjacency = getAdjacencyMap<AnyMachineSnapshot, Event, unknown>(machine, {
      events: ({ value, context }) => events(value, context),
      serializeState,
    });
    const numbers = new Map(Object.keys(adjacency).map((state, n) => [state, n]));
    this.states = Object.values<AdjacencyValue<AnyMachineSnapshot, Event>>({ ...adjacency }).map(
      ({ transitions }, from) =>
        Object.entries(transitions).map(([label, { event, state }]) => ({
          label,
          event,
          expected: state.context.expected,
          state: state.value,
          from,
          to: numbers.get(serializeState(state)) as number,
        })),
    );
    this.pathTo = shortestWays(this.states.flat(), 'from', 'to');
  }

  /**
   * Paths that together take every transition. Each goes the shortest way to one not yet taken, goes on while others
   * are near, and returns to the start, which brings out what an implementation has wrongly kept.
   */
  *paths(): Generator<Step<Event, Context['expected']>[]> {
    const all = this.states.flat();
    const wayBack = shortestWays(all, 'to', 'from');
    const untaken = new Set(all);
    for (const first of untaken) {
      const path = this.pathTo(first.from);
      let leg: typeof all | undefined = [first];
      for (let left = MOST_NEW_STEPS; leg && left > 0; left--) {
        const last: typeof first = leg[leg.length - 1];
        path.push(...leg);
        untaken.delete(last);
        leg = this.legToUntaken(last.to, untaken);
      }
      path.push(...wayBack(path[path.length - 1].to).reverse());
      for (const step of path) untaken.delete(step);
      yield path;
    }
  }

  /** The shortest way to each transition, nearest first, as long as it has fewer steps than this. */
  *directPaths(fewerThan: number): Generator<Step<Event, Context['expected']>[]> {
    for (const step of this.states.flat()) {
      const path = [...this.pathTo(step.from), step];
      if (path.length >= fewerThan) return;
      yield path;
    }
  }

  withOneLeftOut(path: readonly Step<Event, Context['expected']>[]): Step<Event, Context['expected']>[][] {
    return path.map((_, spare) => this.follow(path.toSpliced(spare, 1).map(({ label }) => label)));
  }

  /** The path that these events make from the start, without those that have become impossible. */
  follow(labels: readonly string[]): Step<Event, Context['expected']>[] {
    let at = START;
    return labels.flatMap((label) => {
      const step = this.states[at].find((candidate) => candidate.label === label);
      at = step?.to ?? at;
      return step ?? [];
    });
  }

  /** The first of the shortest ways from a state that end in a transition not yet taken. */
  private legToUntaken(from: number, untaken: ReadonlySet<object>): Step<Event, Context['expected']>[] | undefined {
    const search = new Search<number, Step<Event, Context['expected']>>(from, (state) => state);
    for (const visit of search.visits) {
      const before = movesTo(visit);
      const last = this.states[visit.state].find((step) => untaken.has(step));
      if (last) return [...before, last];
      if (before.length + 1 < LONGEST_LEG)
        for (const step of this.states[visit.state]) search.reach(visit, step, step.to);
    }
    return undefined;
  }
}

/** For each state, the fewest steps that join it to the start, from the start outwards. None if there is no way. */
function shortestWays<S extends Step<unknown, unknown>>(
  steps: readonly S[],
  near: 'from' | 'to',
  far: 'from' | 'to',
): (state: number) => S[] {
  const touching = groupBy(steps, (step) => step[near]);
  const search = new Search<number, S>(START, (state) => state);
  for (const visit of search.visits) {
    for (const step of touching.get(visit.state) ?? []) search.reach(visit, step, step[far]);
  }
  const visits = new Map(search.visits.map((visit) => [visit.state, visit]));
  return (state) => movesTo(visits.get(state) ?? search.visits[START]);
}
