import { existsSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { printable } from '../../files/printable.js';
import { InputError } from '../../protocol/errors.js';
import { type Journals, readEntry, readJournals } from './journal.js';
import { definitionOf, differenceOf, MANIFEST_NAME, type Manifest, readManifest } from './manifest.js';
import { longestFirst, type Plan, planOf, shardOfTurn } from './plan.js';
import type { Entry } from './rows.js';

/** As much of a sweep as one or more folders hold. */
export interface SavedSweep extends Journals {
  readonly plan: Plan;
  readonly manifest: Manifest;
}

/** A shard with points that have not been run. A sweep in one piece is shard 1/1. */
export interface Gap {
  readonly shard: string;
  readonly missing: number;
  readonly points: number;
}

const ENTRIES_PER_TURN = 100;

function manifestIn(folder: string): Manifest {
  const manifest = readManifest(folder);
  if (manifest) return manifest;
  const cause = existsSync(folder) ? `it has no ${MANIFEST_NAME}` : 'it does not exist';
  throw new InputError(printable(`${folder} is not the folder of a sweep: ${cause}.`));
}

/** Reads folders that hold shards of one sweep. The traces need not be at hand. */
export async function mergeFolders(folders: readonly string[]): Promise<SavedSweep> {
  const [manifest, ...others] = folders.map(manifestIn);
  others.forEach((other, n) => {
    const difference = differenceOf(other, manifest);
    if (difference)
      throw new InputError(`${folders[n + 1]} holds a different sweep from ${folders[0]}: ${difference}.`);
  });
  return { manifest, plan: await planOf(definitionOf(manifest)), ...(await readJournals(folders, manifest)) };
}

/** The saved points in the order of the sweep. */
export async function* entriesOf({ plan, saved }: SavedSweep): AsyncGenerator<Entry> {
  for (const { index } of plan.points) {
    const place = saved.get(index);
    if (place) yield readEntry(place);
    if (index % ENTRIES_PER_TURN === 0) await setImmediate();
  }
}

/** Where the folders were split in several ways, this goes by the finest. */
export function gapsOf({ plan, saved, shards }: SavedSweep): Gap[] {
  const count = shards.reduce((most, shard) => Math.max(most, shard.count), 1);
  const gaps = Array.from({ length: count }, (_, n) => ({ shard: `${n + 1}/${count}`, missing: 0, points: 0 }));
  longestFirst(plan).forEach(({ index }, turn) => {
    const gap = gaps[shardOfTurn(turn, count) - 1];
    gap.points++;
    if (!saved.has(index)) gap.missing++;
  });
  return gaps.filter(({ missing }) => missing > 0);
}
