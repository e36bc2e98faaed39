import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

export const isFileList = (path: string): boolean => /\.(?:f|vc|flist|filelist|files|lst|list|txt)$/i.test(path);

/**
 * Verilator reads a list with `-f` from the current folder, and with `-F` from the list's own. This gives the flag that
 * finds more of its paths, and a source that could be either of two files.
 */
export function listFlagOf(list: string, cwd = '.'): { flag: '-f' | '-F'; ambiguous: string | undefined } {
  const words = readFileSync(list, 'utf8')
    .replace(/\/\*.*?\*\/|(?:^|\s)(?:\/\/|#)[^\n]*/gs, ' ')
    .replace(/(?:^|\s)(?:\+incdir\+|-I)/g, ' ')
    .split(/[\s+"]+/)
    .filter((word) => word !== '');
  const [fromHere, fromList] = [cwd, dirname(list)].map((folder) =>
    words.filter((word) => existsSync(resolve(folder, word))),
  );
  const isTwoFiles = (word: string): boolean =>
    /\.s?v$/.test(word) && fromList.includes(word) && resolve(cwd, word) !== resolve(dirname(list), word);
  return { flag: fromHere.length > fromList.length ? '-f' : '-F', ambiguous: fromHere.find(isTwoFiles) };
}
