import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { causeOf, unreadable } from '../../files/causes.js';
import { printable, quoted } from '../../files/printable.js';
import { InputError } from '../../protocol/errors.js';

const META_NAME = 'max-locks-per-wh.meta';
const MAX_META_BYTES = 4096;
const WAY_ROUND = 'or set keysPerPartition';

function textOf(path: string): string {
  try {
    const stats = statSync(path);
    if (!stats.isFile() || stats.size > MAX_META_BYTES) throw new Error('it is not a small file');
    // Without their zero halves, the digits of UTF-16 are those of ASCII.
    return readFileSync(path, 'utf8').replace(/[\0\ufeff\ufffd]/g, '');
  } catch (error) {
    throw unreadable(path, causeOf(error));
  }
}

/** The number may follow a label, as in `max locks: 5000`. */
function sizeIn(path: string): number {
  const text = textOf(path);
  const size = Number(/^[^\d.-]*(\d+)$/.exec(text.replace(/^\s*#.*|(?<=\p{L})[-.]/gmu, '').trim())?.[1]);
  if (Number.isSafeInteger(size) && size >= 1) return size;
  throw unreadable(path, `it holds ${quoted(text.trim())}, not one whole number from 1 up; correct it, ${WAY_ROUND}`);
}

/** The keys of one warehouse, as Barthels et al. note them beside the files of a trace. */
export function partitionSizeOf(files: readonly string[]): number | undefined {
  const notes = [...new Set(files.map((file) => join(dirname(file), META_NAME)))].filter((path) => existsSync(path));
  const sizes = notes.map(sizeIn);
  const other = sizes.findIndex((size) => size !== sizes[0]);
  if (other < 0) return sizes[0];
  const both = `${notes[0]} says ${sizes[0]} keys a partition, but ${notes[other]} says ${sizes[other]}`;
  throw new InputError(printable(`${both}. Run these traces apart, ${WAY_ROUND}.`));
}
