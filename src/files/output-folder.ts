import { mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../protocol/errors.js';
import { causeOf, codeOf } from './causes.js';
import { printable } from './printable.js';

export function unwritable(folder: string, error: unknown): InputError {
  return new InputError(printable(`Cannot write to ${folder}: ${causeOf(error)}.`));
}

function makeFolder(path: string): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory()) return;
  if (stats) throw new Error(`${path} is a file, not a folder`);
  // Node's own recursive mkdir never returns where a file system, such as /proc, refuses with ENOENT.
  makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
}

/** Makes a folder for results, with those above it. */
export function makeOutputFolder(path: string): void {
  if (path === '') throw new InputError('The name of the output folder is empty.');
  try {
    makeFolder(path);
  } catch (error) {
    throw unwritable(path, error);
  }
}
