import { realpathSync, statSync } from 'node:fs';
import { devNull } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../protocol/errors.js';
import { printable } from './printable.js';

/** The same for every name of one file, whether it exists yet or not. */
function identityOf(path: string): string {
  try {
    const file = statSync(path, { throwIfNoEntry: false });
    return file ? `${file.dev}:${file.ino}` : join(realpathSync(dirname(path)), basename(path));
  } catch {
    // Opening it will fail, and say why.
    return resolve(path);
  }
}

/** Refuses output flags that name one file, where one output would replace the other or mix with it. */
export function requireDistinctOutputs(pathByFlag: Readonly<Record<string, string | undefined>>): void {
  const flagByFile = new Map<string, string>();
  for (const [flag, path] of Object.entries(pathByFlag)) {
    if (!path || path === devNull) continue;
    const file = identityOf(path);
    const earlier = flagByFile.get(file);
    if (earlier) throw new InputError(`${earlier} and ${flag} name the same file, ${printable(path)}.`);
    flagByFile.set(file, flag);
  }
}
