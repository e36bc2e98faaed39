import * as fs from 'node:fs';
import { join } from 'node:path';
import { openOutput } from '../../files/output-file.js';
import { makeOutputFolder, unwritable } from '../../files/output-folder.js';
import { printable } from '../../files/printable.js';
import { InputError } from '../../protocol/errors.js';
import { claim } from './claim.js';
import { differenceOf } from './difference.js';
import { JOURNAL_FOLDER, journalPath, journalWriter, shardsIn } from './journal.js';
import { MANIFEST_NAME, type Manifest, readManifest, writeManifest } from './manifest.js';
import { outputsIn } from './outputs.js';
import type { Plan, Shard } from './plan.js';
import type { Entry } from './rows.js';

export interface SweepFolder {
  /** The one in the folder, which may be that of another version. */
  readonly manifest: Manifest;
  save(entry: Entry): void;
  /** Takes the sweep out of the folder again, unless other shards are in it. For a sweep that has no result. */
  abandon(): void;
  close(): void;
}

/** The folder's manifest, if it holds this sweep already. It must hold no other, nor files that this one would replace. */
async function sweepIn(folder: string, wanted: Manifest, plan: Plan): Promise<Manifest | undefined> {
  const taken = Object.values(outputsIn(folder)).find((path) => fs.existsSync(path));
  const found = readManifest(folder);
  if (!found && taken) {
    throw new InputError(`${taken} is not from a sweep in that folder, and would be replaced. Give another folder.`);
  }
  const difference = found && (await differenceOf(found, wanted, plan));
  if (difference) {
    throw new InputError(`${folder} holds a different sweep: ${difference}. Give another folder, or remove this one.`);
  }
  return found;
}

/** Opens a folder for one shard of a sweep. What is wrong with the folder shows here, before any point runs. */
export async function openFolder(
  folder: string,
  plan: Plan,
  wanted: Manifest,
  shard: Shard,
  inputs: readonly string[],
): Promise<SweepFolder> {
  makeOutputFolder(folder);
  await sweepIn(folder, wanted, plan);
  for (const path of Object.values(outputsIn(folder))) openOutput(path, inputs).discard();
  makeOutputFolder(join(folder, JOURNAL_FOLDER));
  const journal = journalPath(folder, shard);
  const lock = await claim(`${journal}.lock`).catch((error) => Promise.reject(unwritable(folder, error)));
  if ('heldBy' in lock) {
    throw new InputError(
      printable(`A sweep is already running in ${folder} (${lock.heldBy}). Let it end, or stop it first.`),
    );
  }
  try {
    // Another sweep may have come and gone while this one waited for the lock.
    const manifest = (await sweepIn(folder, wanted, plan)) ?? wanted;
    if (manifest === wanted) writeManifest(folder, manifest);
    const abandon = (): void => {
      if (shardsIn(folder).length === 1) for (const path of [journal, join(folder, MANIFEST_NAME)]) fs.rmSync(path);
    };
    return { manifest, save: journalWriter(journal, manifest), abandon, close: lock.release };
  } catch (error) {
    lock.release();
    throw error;
  }
}
