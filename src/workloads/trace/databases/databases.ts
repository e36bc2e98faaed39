import { plainWord } from '../../../protocol/trace-options.js';
import type { Database } from './database.js';
import { DATA_LOCKS, INNODB_LOCKS } from './innodb.js';
import { ROCKSDB_LOCKS } from './myrocks.js';
import { PG_LOCKS } from './postgresql.js';
import { DM_TRAN_LOCKS, LOCK_ACQUIRED } from './sql-server.js';

export const DATABASES = [DATA_LOCKS, INNODB_LOCKS, PG_LOCKS, DM_TRAN_LOCKS, LOCK_ACQUIRED, ROCKSDB_LOCKS];

/** `names` are in their plain form. */
export function databaseOf(names: readonly string[]): Database | undefined {
  return DATABASES.find(({ marks }) => marks.some((all) => all.every((mark) => names.includes(plainWord(mark)))));
}

export function isDatabaseMode(cell: string): boolean {
  const word = plainWord(cell);
  return DATABASES.some(({ resources }) => resources.some(({ modes }) => modes?.has(word)));
}
