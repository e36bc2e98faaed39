import { EMPTY, gap, type Meaning, modeTable, type Profile, type Resource, TABLE_ALIAS } from './profile.js';

const AUTO_INC: Meaning = { why: 'an auto-increment lock lasts one statement' };
const GAP: Meaning = { second: gap('S'), why: 'gap locks only keep inserts out' };
const INSERT: Meaning = { second: gap('IX'), why: 'an insert waits for gap locks; here they wait for it too' };
const INSERTS = 'X,GAP,INSERT_INTENTION X,INSERT_INTENTION';
const NEXT_KEY = 'a next-key lock covers both';

const QUALIFIED = {
  'S,REC_NOT_GAP': 'S',
  'X,REC_NOT_GAP': 'X',
  'S,GAP X,GAP': GAP,
  [INSERTS]: INSERT,
} as const;

const warning =
  "Without the header of MySQL's data_locks, a plain S or X is taken to lock no gap, so no insert waits for it.";
export const INNODB_WORDS = modeTable({ ...QUALIFIED, AUTO_INC, [INSERTS]: { ...INSERT, warning } });

const TABLE = modeTable({ IS: 'IS', IX: 'IX', S: 'S', X: 'X', AUTO_INC });
const RECORD = modeTable({
  ...QUALIFIED,
  S: { mode: 'S', second: gap('S'), why: NEXT_KEY },
  X: { mode: 'X', second: gap('S'), why: NEXT_KEY },
});
/** The supremum stands behind the last record of a page, and is no row. */
const SUPREMUM = modeTable({ ...QUALIFIED, 'S X': { ...GAP, why: 'the supremum is no row' } });
const ofAnyPage = 'the supremum is no row, and without ENGINE_LOCK_ID all pages of an index share one';
const ANY_SUPREMUM = modeTable({ ...QUALIFIED, 'S X': { ...GAP, why: ofAnyPage } });
const AT_SUPREMUM = /^supremum pseudo-record$/i;
/** The id of a supremum's lock ends in the page number, then 1 (its place there) and, in most versions, an address. */
const PAGE_IN_ID = /\d+(?=:1(:\d+)?$)/;
const WAITING = /^WAITING$/i;
const GIVEN = /./;
const INDEX_ALIAS = /^(lock(ed)?)?(index|idx)(name)?$/;
const ONE_TABLE = 'all locks are taken to be in one table';
const ONE_INDEX = 'equal values in different indexes count as one record';

const common = { mode: 'LOCK_MODE', modes: RECORD, kind: 'LOCK_TYPE', waiting: ['LOCK_STATUS', WAITING] } as const;

/** Without LOCK_TYPE, a lock on a table shows by its mode, or by having no index. */
const tableLocks = (key: readonly string[], index: string): Resource[] => [
  { kind: 'TABLE', key, modes: TABLE },
  { kind: '', when: { LOCK_DATA: EMPTY, LOCK_MODE: /^(I[SX]|AUTO.INC)$/i }, key, modes: TABLE },
  { kind: '', when: { LOCK_DATA: EMPTY, [index]: EMPTY }, has: index, key, modes: TABLE },
];

const record = ['OBJECT_SCHEMA', 'OBJECT_NAME', 'INDEX_NAME', 'LOCK_DATA', 'PARTITION_NAME', 'SUBPARTITION_NAME'];
const onPage = { key: [...record, 'ENGINE_LOCK_ID'], part: ['ENGINE_LOCK_ID', PAGE_IN_ID] } as const;

export const DATA_LOCKS: Profile = {
  ...common,
  format: 'mysql-data_locks',
  query: 'SELECT * FROM performance_schema.data_locks',
  marks: [
    'ENGINE_TRANSACTION_ID',
    'ENGINE_LOCK_ID',
    'LOCK_MODE LOCK_TYPE OBJECT_NAME',
    'LOCK_MODE LOCK_DATA OBJECT_NAME',
    'LOCK_MODE LOCK_DATA INDEX_NAME',
  ],
  looseMarks: ['LOCK_MODE LOCK_DATA'],
  aliases: {
    OBJECT_SCHEMA: /^(table)?(db|database|schema)(name)?$/,
    OBJECT_NAME: TABLE_ALIAS,
    PARTITION_NAME: /^part(ition)?$/,
    INDEX_NAME: INDEX_ALIAS,
  },
  txn: 'ENGINE_TRANSACTION_ID',
  session: 'THREAD_ID',
  // A transaction that has written nothing goes by its address in memory, plus 2^48.
  reusedIds: /^\d{15,}$/,
  freeText: 'LOCK_DATA',
  optional: { OBJECT_NAME: ONE_TABLE, INDEX_NAME: ONE_INDEX },
  resources: [
    ...tableLocks(['OBJECT_SCHEMA', 'OBJECT_NAME', 'PARTITION_NAME', 'SUBPARTITION_NAME'], 'INDEX_NAME'),
    { when: { LOCK_DATA: AT_SUPREMUM, ENGINE_LOCK_ID: PAGE_IN_ID }, ...onPage, modes: SUPREMUM },
    { when: { LOCK_DATA: AT_SUPREMUM }, key: record, modes: ANY_SUPREMUM },
    { key: record, needs: [['LOCK_DATA']] },
  ],
};

// INNODB_LOCKS spells an insert like a gap lock, and a lock on a record alone like a next-key lock. But a lock on a
// gap that waits is always an insert.
const PLAIN_RECORD = modeTable({ ...QUALIFIED, S: 'S', X: 'X' });
const WAITING_RECORD = new Map([...RECORD, ...modeTable({ 'X,GAP': INSERT })]);
const WAITING_SUPREMUM = modeTable({ ...QUALIFIED, 'X X,GAP': INSERT });

const named = (...own: string[]): string[] => ['lock_table', 'lock_index', 'lock_data', ...own, 'lock_space'];
const supremumLocks = (when: Resource['when']): Resource[] => [
  { when: { ...when, lock_status: WAITING }, key: named('lock_page'), modes: WAITING_SUPREMUM },
  { when, key: named('lock_page'), modes: SUPREMUM },
];
const recordLocks = ({ when, ...lock }: Resource): Resource[] => [
  { ...lock, when: { ...when, lock_status: WAITING }, modes: WAITING_RECORD },
  { ...lock, when: { ...when, lock_status: GIVEN } },
  { ...lock, when, modes: PLAIN_RECORD },
];

export const INNODB_LOCKS: Profile = {
  ...common,
  format: 'mariadb-innodb_locks',
  query: 'SELECT * FROM information_schema.INNODB_LOCKS',
  marks: ['lock_trx_id', 'lock_mode lock_table lock_data'],
  aliases: { lock_table: TABLE_ALIAS, lock_index: INDEX_ALIAS },
  txn: 'lock_trx_id',
  zeroIsNoId: true,
  freeText: 'lock_data',
  optional: {
    'lock_table lock_space': ONE_TABLE,
    lock_index: ONE_INDEX,
    lock_status:
      'a waiting insert looks like a gap lock and will not wait; the query in docs/guides/databases.md adds it',
  },
  resources: [
    ...tableLocks(['lock_table'], 'lock_index'),
    ...supremumLocks({ lock_data: AT_SUPREMUM }),
    ...recordLocks({ when: { lock_data: GIVEN }, key: named() }),
    // Where the server could not read a record's values, its place names it.
    ...supremumLocks({ lock_rec: /^1$/ }),
    ...recordLocks({ key: named('lock_page', 'lock_rec'), needs: [['lock_data', 'lock_rec'], ['lock_page']] }),
  ],
};
