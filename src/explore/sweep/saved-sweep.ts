import { existsSync, readdirSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { printable } from '../../files/printable.js';
import { InputError } from '../../protocol/errors.js';
import { differenceOf } from './difference.js';
import { upToDate } from './earlier-version.js';
import { JOURNAL_FOLDER, type Journals, readEntry, readJournals, shardsIn } from './journal.js';
import { definitionOf, MANIFEST_NAME, type Manifest, readManifest } from './manifest.js';
import { longestFirst, type Plan, planOf, shardOfTurn } from './plan.js';
import type { Entry } from './rows.js';

/** As much of a sweep as one or more folders hold. */
export interface SavedSweep extends Journals {
  readonly plan: Plan;
  readonly manifest: Manifest;
}

export interface MergedSweep extends SavedSweep {
  readonly folders: readonly string[];
  /** Those of shards that have not started. */
  readonly emptyFolders: readonly string[];
}

/** A shard with points that have not been run. A sweep in one piece is shard 1/1. */
export interface Gap {
  readonly shard: string;
  readonly missing: number;
  readonly points: number;
}

const ENTRIES_PER_TURN = 100;

/** A shard's folder is there, and perhaps its journals' folder and a hidden temporary file, before `sweep.json` is. */
function isStillEmpty(folder: string): boolean {
  try {
    return (
      readdirSync(folder).every((name) => name.startsWith('.') || name === JOURNAL_FOLDER) &&
      shardsIn(folder).length === 0
    );
  } catch {
    return false;
  }
}

function manifestIn(folder: string): Manifest {
  const manifest = readManifest(folder);
  if (manifest) return manifest;
  const cause = existsSync(folder) ? `it has no ${MANIFEST_NAME}` : 'it does not exist';
  throw new InputError(printable(`${folder} is not the folder of a sweep: ${cause}.`));
}

/** Reads folders that hold shards of one sweep. The traces need not be at hand. */
export async function mergeFolders(given: readonly string[]): Promise<MergedSweep> {
  const emptyFolders = given.filter(isStillEmpty);
  const folders = given.filter((folder) => !emptyFolders.includes(folder));
  if (folders.length === 0) {
    throw new InputError(printable(`No sweep has started in ${given.join(', ')}: there is no ${MANIFEST_NAME} yet.`));
  }
  const [manifest, ...others] = folders.map(manifestIn);
  const plan = await planOf(definitionOf(manifest));
  for (const [n, other] of others.entries()) {
    const difference = await differenceOf(other, manifest, plan);
    if (difference)
      throw new InputError(`${folders[n + 1]} holds a different sweep from ${folders[0]}: ${difference}.`);
    if (other.lockloom !== manifest.lockloom) {
      throw new InputError(
        printable(
          `${folders[n + 1]} was begun by lockloom ${other.lockloom} and ${folders[0]} by ${manifest.lockloom}, which may ` +
            'emulate differently. Run the missing shards into the older folder, which checks that they do not.',
        ),
      );
    }
  }
  const journals = await readJournals(folders.map((folder, n) => ({ folder, manifest: [manifest, ...others][n] })));
  return { manifest, plan, folders, emptyFolders, ...journals };
}

/** The saved points in the order of the sweep. */
export async function* entriesOf({ plan, manifest, saved }: SavedSweep): AsyncGenerator<Entry> {
  for (const { index, settings } of plan.points) {
    const place = saved.get(index);
    if (place) yield upToDate(readEntry(place), settings, manifest);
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
