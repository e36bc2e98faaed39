import { SETTING_GROUPS } from '../../protocol/settings.js';
import { below, type Random } from '../../workloads/random.js';
import type { Dimension, Position } from '../space.js';
import { type Candidate, type Designs, identityOf } from './designs.js';
import { frontOf, type Goal, ranked } from './standings.js';
import type { Trials } from './trials.js';

const ELITE = 4;
const TRIES_PER_CHILD = 200;

/** One step along one dimension, and each further step half as often. A budget often allows only two at once. */
function mutate(position: Position, space: readonly Dimension[], random: Random): Position {
  const moved = [...position];
  do {
    const n = below(random, space.length);
    moved[n] = Math.max(0, Math.min(space[n].choices.length - 1, moved[n] + (below(random, 2) === 0 ? -1 : 1)));
  } while (below(random, 2) === 0);
  return moved;
}

/** Untried designs near the best ones and near the front. A graft carries the best variants to other sizes. */
export function nextDesigns(designs: Designs, trials: Trials, goal: Goal, count: number, random: Random): Candidate[] {
  const elite = ranked(trials.all, goal).slice(0, ELITE);
  const front = frontOf(trials.all, goal);
  const anyOf = (group: readonly Candidate[]): Position => group[below(random, group.length)].position;
  const children = new Map<string, Candidate>();
  for (let tries = 0; children.size < count && tries < count * TRIES_PER_CHILD; tries++) {
    const parent = anyOf(children.size % 3 === 0 ? elite : front);
    const mate = anyOf(elite);
    const crossed = parent.map((choice, n) => (below(random, 2) === 0 ? choice : mate[n]));
    const grafted = parent.map((choice, n) => (designs.space[n].key in SETTING_GROUPS.Variants ? mate[n] : choice));
    const child = designs.at([crossed, grafted][below(random, 4)] ?? mutate(parent, designs.space, random));
    if (child && !trials.has(child)) children.set(identityOf(child), child);
  }
  return [...children.values()];
}
