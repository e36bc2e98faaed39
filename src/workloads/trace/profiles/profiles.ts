import { plainWord } from '../../../protocol/trace-options.js';
import { DATA_LOCKS, INNODB_LOCKS, INNODB_WORDS } from './innodb.js';
import { ROCKSDB_LOCKS } from './myrocks.js';
import { PG_LOCKS, POSTGRESQL_WORDS } from './postgresql.js';
import type { ModeTable, Profile } from './profile.js';
import { DM_TRAN_LOCKS, LOCK_ACQUIRED, SP_LOCK } from './sql-server.js';

const PROFILES = [DATA_LOCKS, INNODB_LOCKS, PG_LOCKS, DM_TRAN_LOCKS, LOCK_ACQUIRED, SP_LOCK, ROCKSDB_LOCKS];

/** The modes that mean the same in any file. */
export const VENDOR_WORDS: ModeTable = new Map([...INNODB_WORDS, ...POSTGRESQL_WORDS]);

/** `names` are in their plain form. */
export function profileOf(names: readonly string[], hasKey: boolean): Profile | undefined {
  const fits = (marks: Profile['marks'] = []): boolean =>
    marks.some((all) => all.split(' ').every((mark) => names.includes(plainWord(mark))));
  return PROFILES.find(({ marks }) => fits(marks)) ?? PROFILES.find(({ looseMarks }) => !hasKey && fits(looseMarks));
}

export function isDatabaseMode(cell: string): boolean {
  const word = plainWord(cell);
  return PROFILES.some((profile) => [profile, ...profile.resources].some(({ modes }) => modes?.has(word)));
}
