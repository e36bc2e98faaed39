import { plainWord } from '../../../protocol/trace-options.js';
import type { Database, ModeTable } from './database.js';
import { DATA_LOCKS, INNODB_LOCKS, INNODB_WORDS } from './innodb.js';
import { ROCKSDB_LOCKS } from './myrocks.js';
import { PG_LOCKS, POSTGRESQL_WORDS } from './postgresql.js';
import { DM_TRAN_LOCKS, LOCK_ACQUIRED } from './sql-server.js';

export const DATABASES = [DATA_LOCKS, INNODB_LOCKS, PG_LOCKS, DM_TRAN_LOCKS, LOCK_ACQUIRED, ROCKSDB_LOCKS];

/** The modes that mean the same in any file. */
export const VENDOR_WORDS: ModeTable = new Map([...INNODB_WORDS, ...POSTGRESQL_WORDS]);

/** `names` are in their plain form. */
export function databaseOf(names: readonly string[], hasKey: boolean): Database | undefined {
  const fits = (marks: Database['marks'] = []): boolean =>
    marks.some((all) => all.every((mark) => names.includes(plainWord(mark))));
  return DATABASES.find(({ marks }) => fits(marks)) ?? DATABASES.find(({ looseMarks }) => !hasKey && fits(looseMarks));
}

export function isDatabaseMode(cell: string): boolean {
  const word = plainWord(cell);
  return DATABASES.some(({ resources }) => resources.some(({ modes }) => modes?.has(word)));
}
