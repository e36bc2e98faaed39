import { MODE_NAMES, type ModeName } from '../../protocol/modes.js';

const WORDS: Record<ModeName, string> = {
  NL: 'nl|nolock|nulllock',
  IS: 'is|ir|inten(t|tion)(shared?|read)',
  IX: 'ix|iw|inten(t|tion)(exclusive|write)',
  S: 's|r|sh|rd|shared?|read',
  SIX: 'six|shared?(and|with)?inten(t|tion)exclusive',
  X: 'x|w|e|ex|wr|excl|exclusive|write',
};

const PATTERNS = MODE_NAMES.map((mode) => ({ mode, pattern: new RegExp(`^(lock)?(${WORDS[mode]})(lock)?$`) }));
const MAX_REMEMBERED = 256;
const remembered = new Map<string, ModeName>();

export const MODES_ALLOWED = `${MODE_NAMES.join(', ')}, or words such as shared, read, R, exclusive, write and W`;

/** The mode that a cell spells, in any letter case: `S`, `read`, `LOCK_X`, `intention shared`. */
export function modeOfWord(cell: string): ModeName | undefined {
  const known = remembered.get(cell);
  if (known) return known;
  const word = cell.toLowerCase().replace(/[-_+\s]/g, '');
  const mode = PATTERNS.find(({ pattern }) => pattern.test(word))?.mode;
  if (mode && remembered.size < MAX_REMEMBERED) remembered.set(cell, mode);
  return mode;
}

/** FissLock's numbers are understood too. */
export function modeOfCode(cell: string): ModeName | undefined {
  return cell === '1' ? 'S' : cell === '2' ? 'X' : modeOfWord(cell);
}
