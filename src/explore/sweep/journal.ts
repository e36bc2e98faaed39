import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { causeOf, codeOf, unreadable } from '../../files/causes.js';
import { InputFile } from '../../files/input-file.js';
import { RunError } from '../../protocol/errors.js';
import type { Manifest } from './manifest.js';
import type { Shard } from './plan.js';
import { type Entry, isFailure } from './rows.js';

/*
 * Each shard appends its finished points to a journal of its own: a checksum, a space and JSON on each line. A line
 * that a kill or a full disk has cut short fails its checksum and counts as not done, so nothing is ever rewritten.
 */

export const JOURNAL_FOLDER = 'points';
const JOURNAL_NAME = /^shard-([1-9]\d{0,5})-of-([1-9]\d{0,5})\.log$/;
const CHECKSUM_CHARS = 12;
const CHUNK_BYTES = 2 ** 20;
const NEWLINE = 10;

export function journalPath(folder: string, { index, count }: Shard): string {
  return join(folder, JOURNAL_FOLDER, `shard-${index}-of-${count}.log`);
}

/** The manifest is a part of each checksum, so the lines of another sweep never pass. */
function checksumFor(manifest: Manifest): (json: string) => string {
  const start = createHash('sha256').update(JSON.stringify(manifest));
  return (json) => start.copy().update(json).digest('hex').slice(0, CHECKSUM_CHARS);
}

/** Gives the function that saves one point. */
export function journalWriter(path: string, manifest: Manifest): (entry: Entry) => void {
  const checksum = checksumFor(manifest);
  const append = (text: string): void => {
    try {
      fs.appendFileSync(path, text);
    } catch (error) {
      throw new RunError(
        `Cannot write ${path}: ${causeOf(error)}. The same command goes on from the points saved so far.`,
      );
    }
  };
  // This ends a line that was cut short.
  append('\n');
  return (entry) => {
    const json = JSON.stringify(entry);
    append(`${checksum(json)} ${json}\n`);
  };
}

/** Where a point's JSON lies. A large sweep's rows are not all kept in memory. */
export interface Saved {
  readonly path: string;
  readonly offset: number;
  readonly length: number;
  readonly failed: boolean;
}

export interface Journals {
  /** By the index of the point. A result wins over a failure. */
  readonly saved: ReadonlyMap<number, Saved>;
  /** The shards that have been started. */
  readonly shards: readonly Shard[];
}

export function shardsIn(folder: string): Shard[] {
  const path = join(folder, JOURNAL_FOLDER);
  try {
    return fs.readdirSync(path).flatMap((name) => {
      const [, index, count] = JOURNAL_NAME.exec(name) ?? [];
      return index ? [{ index: Number(index), count: Number(count) }] : [];
    });
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return [];
    throw unreadable(path, causeOf(error));
  }
}

async function* linesWithOffsets(path: string): AsyncGenerator<[line: Buffer, offset: number]> {
  let [rest, offset] = [Buffer.alloc(0), 0];
  for await (const chunk of new InputFile(path).chunks(CHUNK_BYTES)) {
    rest = Buffer.concat([rest, chunk]);
    for (let end = rest.indexOf(NEWLINE); end >= 0; end = rest.indexOf(NEWLINE)) {
      yield [rest.subarray(0, end), offset];
      rest = rest.subarray(end + 1);
      offset += end + 1;
    }
  }
}

export async function readJournals(folders: readonly { folder: string; manifest: Manifest }[]): Promise<Journals> {
  const journals = folders.flatMap(({ folder, manifest }) =>
    shardsIn(folder).map((shard) => ({ shard, path: journalPath(folder, shard), checksum: checksumFor(manifest) })),
  );
  const saved = new Map<number, Saved>();
  const start = CHECKSUM_CHARS + 1;
  for (const { path, checksum } of journals) {
    for await (const [line, offset] of linesWithOffsets(path)) {
      const json = line.toString('utf8', start);
      if (checksum(json) !== line.toString('utf8', 0, CHECKSUM_CHARS)) continue;
      const entry: Entry = JSON.parse(json);
      if (saved.get(entry.point)?.failed === false) continue;
      saved.set(entry.point, { path, offset: offset + start, length: line.length - start, failed: isFailure(entry) });
    }
  }
  return { saved, shards: journals.map(({ shard }) => shard) };
}

export function readEntry({ path, offset, length }: Saved): Entry {
  const descriptor = fs.openSync(path, 'r');
  try {
    const bytes = Buffer.alloc(length);
    fs.readSync(descriptor, bytes, 0, length, offset);
    return JSON.parse(bytes.toString());
  } finally {
    fs.closeSync(descriptor);
  }
}
