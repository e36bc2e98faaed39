import type { ModeName } from '../../protocol/modes.js';

const [NONE, SOME, ALL] = [0, 1, 2];

/**
 * How much of what lies under a lock its holder may read and write. The checks work compatibility out from this, so a
 * wrong cell in the Lock Agent's table cannot be wrong here too.
 */
const RIGHTS: Record<ModeName, { reads: number; writes: number }> = {
  NL: { reads: NONE, writes: NONE },
  IS: { reads: SOME, writes: NONE },
  IX: { reads: SOME, writes: SOME },
  S: { reads: ALL, writes: NONE },
  SIX: { reads: ALL, writes: SOME },
  X: { reads: ALL, writes: ALL },
};

export const ALL_MODES = Object.keys(RIGHTS) as readonly ModeName[];

/** Two rights to some of the data may cover different items, but a right to all of it overlaps any right to some. */
const mustMeet = (a: number, b: number): boolean => a + b >= ALL + SOME;

export function clash(a: ModeName, b: ModeName): boolean {
  return mustMeet(RIGHTS[a].writes, RIGHTS[b].reads) || mustMeet(RIGHTS[b].writes, RIGHTS[a].reads);
}

export function covers(held: ModeName, wanted: ModeName): boolean {
  return (
    held === wanted || (RIGHTS[held].reads >= RIGHTS[wanted].reads && RIGHTS[held].writes >= RIGHTS[wanted].writes)
  );
}

export type DataAccess = 'read' | 'write';

/** What a commit does with the data under a lock. */
export function accessUnder(mode: ModeName): DataAccess | undefined {
  const { reads, writes } = RIGHTS[mode];
  return writes === ALL ? 'write' : reads === ALL ? 'read' : undefined;
}
