import { MODE_NAMES, type ModeName } from '../../../protocol/modes.js';
import { plainWord } from '../../../protocol/trace-options.js';

const WORDS: Record<ModeName, string> = {
  NL: 'nl|nolock|nulllock',
  IS: 'is|ir|inten(t|tion)(shared?|read)',
  IX: 'ix|iw|inten(t|tion)(exclusive|write)',
  S: 's|r|sh|rd|shared?|read',
  SIX: 'six|shared?(and|with)?inten(t|tion)exclusive',
  X: 'x|w|e|ex|wr|excl|exclusive|write',
};

const PATTERNS = MODE_NAMES.map((mode) => ({ mode, pattern: new RegExp(`^(lock)?(${WORDS[mode]})(lock)?$`) }));

export const MODES_ALLOWED = `${MODE_NAMES.join(', ')}, or words such as shared, read, R, exclusive, write and W`;

/** The mode that a cell spells, in any letter case: `S`, `read`, `LOCK_X`, `intention shared`. */
export function modeOfWord(cell: string): ModeName | undefined {
  const word = cell.toLowerCase().replace(/[-_+\s]/g, '');
  return PATTERNS.find(({ pattern }) => pattern.test(word))?.mode;
}

/** A `grant` counts as a request unless that was logged before. Only listings have `wait`. `commit` is any begin or end. */
export type LogEvent = 'acquire' | 'grant' | 'wait' | 'release' | 'commit';

const EVENT_WORDS = {
  acquire:
    /^(lock)?(acq|acquir(e|ing)|req|request(ed)?|get|lock|wait(s|ing)?|block(ed)?|pending|upgrade|convert(ing)?)(locks?)?(ok)?$/,
  grant: /^(lock)?(acquired|grant(ed)?|locked|held)$/,
  release: /^(lock)?(rel|released?|unlock(ed)?|freed?)(all)?(locks?)?(ok)?$/,
  commit: /^(txn?|trx|transaction)?(begin|start|commit(ted)?|abort(ed)?|roll(ed)?back|end)(txn?|trx|transaction)?$/,
};

export const eventOfWord = (cell: string): LogEvent | undefined =>
  (['acquire', 'grant', 'release', 'commit'] as const).find((event) => EVENT_WORDS[event].test(plainWord(cell)));

/** Whether a cell speaks of a release, also in words that are no known event. */
export const mentionsRelease = (cell: string): boolean =>
  /releas|unlock/i.test(cell) || eventOfWord(cell) === 'release';

/** A file's word as `--modes` takes it in a shell. */
export const typedWord = (cell: string): string =>
  /^(\w[\w ,.:-]{0,39}|[-+])$/.test(cell) ? cell.replaceAll(' ', '_') : 'WORD';
