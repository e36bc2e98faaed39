import type { Role } from '../../../protocol/trace-options.js';
import { type ModeTable, modeTable, type Profile } from './profile.js';

/** Where a file keeps what. Columns count from 0; `type` and `event` are −1 if there is none. */
export interface Columns {
  /** `four-column`, `five-column`, `header`, `numbered`, or that of the profile. */
  readonly format: string;
  /** The header's cells, or else the columns' numbers from 1. */
  readonly names: readonly string[];
  readonly txn: readonly number[];
  /** Empty where the profile's resources say which columns name a lock. */
  readonly key: readonly number[];
  readonly mode: readonly number[];
  readonly type: number;
  readonly event: number;
  /** The numbers that may stand for modes. */
  readonly numbers?: ModeTable;
  /** Only a database's listing has these. The session stands in where a row has no transaction. */
  readonly profile?: Profile;
  readonly session?: number;
}

export const numberedNames = (count: number): string[] => Array.from({ length: count }, (_, at) => String(at + 1));

const warning = 'The modes are numbers: 1 was read as S and 2 as X. Confirm or change that, like --modes 1=S,2=X';
export const ASSUMED_NUMBERS = modeTable({ 1: { mode: 'S', warning }, 2: { mode: 'X', warning } });
const netLock = { why: 'so NetLock reads it', isExact: true };
const numbers = modeTable({ 1: 'S', 2: 'X', '7 8': { ...netLock, mode: 'S' }, 9: { ...netLock, mode: 'X' } });

const FOUR = { txn: [0], key: [1], mode: [2], type: 3, event: -1 };
const FIVE = { txn: [0], key: [3], mode: [4], type: 2, event: 1 };
export const FOUR_COLUMNS: Columns = { format: 'four-column', names: numberedNames(4), ...FOUR };
export const FIVE_COLUMNS: Columns = { format: 'five-column', names: numberedNames(5), ...FIVE, numbers };

/** The `--columns` flag that reads a file as now but for `changes`, in a form that a shell takes as it is. */
export function columnsFlag({ names, txn, key, mode }: Columns, changes: Partial<Record<Role, number[]>> = {}): string {
  const typed = (at: number): string => {
    const isUnique = names.filter((name) => name.toLowerCase() === names[at].toLowerCase()).length === 1;
    return isUnique && /^[a-z_][\w .-]*$/i.test(names[at]) ? names[at].replaceAll(' ', '_') : String(at + 1);
  };
  const roles = Object.entries({ txn, key, mode, ...changes });
  return `--columns ${roles.map(([role, columns]) => `${role}=${columns.map(typed).join('+')}`).join(',')}`;
}
