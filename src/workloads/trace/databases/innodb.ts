import { type Database, EMPTY, GIVEN, gap, type Meaning, modeTable, TABLE_ALIAS } from './database.js';

const AUTO_INC: Meaning = { why: 'an auto-increment lock lasts one statement' };
const GAP: Meaning = { second: gap('S'), why: 'gap locks only keep inserts out' };
const INSERT: Meaning = { second: gap('IX'), why: 'an insert waits for gap locks; here they wait for it too' };
const NEXT_KEY = 'a next-key lock covers both';

const QUALIFIED = {
  'S,REC_NOT_GAP': 'S',
  'X,REC_NOT_GAP': 'X',
  'S,GAP X,GAP': GAP,
  'X,GAP,INSERT_INTENTION X,INSERT_INTENTION': INSERT,
} as const;

export const INNODB_WORDS = modeTable({ ...QUALIFIED, AUTO_INC });

const TABLE = modeTable({ IS: 'IS', IX: 'IX', S: 'S', X: 'X', AUTO_INC });
const RECORD = modeTable({
  ...QUALIFIED,
  S: { mode: 'S', second: gap('S'), why: NEXT_KEY },
  X: { mode: 'X', second: gap('S'), why: NEXT_KEY },
});
/** The supremum stands behind the last record of a page, and is no row. */
const SUPREMUM = modeTable({ ...QUALIFIED, 'S X': { ...GAP, why: 'the supremum is no row' } });
const AT_SUPREMUM = /^supremum pseudo-record$/i;

const INDEX_ALIAS = /^(lock(ed)?)?(index|idx)(name)?$/;

const table = ['OBJECT_SCHEMA', 'OBJECT_NAME', 'PARTITION_NAME', 'SUBPARTITION_NAME'];
const record = ['OBJECT_SCHEMA', 'OBJECT_NAME', 'INDEX_NAME', 'LOCK_DATA', 'PARTITION_NAME', 'SUBPARTITION_NAME'];

export const DATA_LOCKS: Database = {
  format: 'mysql-data_locks',
  marks: [
    ['ENGINE_TRANSACTION_ID'],
    ['ENGINE_LOCK_ID'],
    ['LOCK_MODE', 'LOCK_TYPE', 'OBJECT_NAME'],
    ['LOCK_MODE', 'LOCK_DATA', 'OBJECT_NAME'],
    ['LOCK_MODE', 'LOCK_DATA', 'INDEX_NAME'],
  ],
  looseMarks: [['LOCK_MODE', 'LOCK_DATA']],
  aliases: {
    OBJECT_SCHEMA: /^(table)?(db|database|schema)(name)?$/,
    OBJECT_NAME: TABLE_ALIAS,
    PARTITION_NAME: /^part(ition)?$/,
    INDEX_NAME: INDEX_ALIAS,
  },
  txn: ['ENGINE_TRANSACTION_ID', 'THREAD_ID'],
  mode: 'LOCK_MODE',
  freeText: 'LOCK_DATA',
  wants: [
    { columns: ['OBJECT_NAME'], otherwise: 'all locks are taken to be in one table' },
    { columns: ['INDEX_NAME'], otherwise: 'equal values in different indexes count as one record' },
  ],
  resources: [
    { when: { LOCK_TYPE: /^TABLE$/i }, key: table, modes: TABLE },
    { when: { LOCK_TYPE: EMPTY, LOCK_DATA: EMPTY, LOCK_MODE: /^(I[SX]|AUTO.INC)$/i }, key: table, modes: TABLE },
    { when: { LOCK_TYPE: EMPTY, LOCK_DATA: EMPTY, INDEX_NAME: EMPTY }, key: table, modes: TABLE, has: ['INDEX_NAME'] },
    { when: { LOCK_DATA: AT_SUPREMUM }, key: record, modes: SUPREMUM },
    { key: record, needs: [['LOCK_DATA']], modes: RECORD },
  ],
};

// INNODB_LOCKS spells an insert like a gap lock, and a lock on a record alone like a next-key lock. But a lock on a
// gap that waits is always an insert.
const PLAIN_RECORD = modeTable({ ...QUALIFIED, S: 'S', X: 'X' });
const WAITING_RECORD = new Map([...RECORD, ...modeTable({ 'X,GAP': INSERT })]);
const WAITING_SUPREMUM = modeTable({ ...QUALIFIED, 'X X,GAP': INSERT });
const WAITING = /^WAITING$/i;

/** A record is named by its values, or by its place where the server could not read those. */
const records = [
  { when: { lock_data: AT_SUPREMUM }, key: ['lock_data', 'lock_page'], waiting: WAITING_SUPREMUM, held: SUPREMUM },
  { when: { lock_data: GIVEN }, key: ['lock_data'] },
  { when: { lock_rec: /^1$/ }, key: ['lock_data', 'lock_page'], waiting: WAITING_SUPREMUM, held: SUPREMUM },
  { key: ['lock_data', 'lock_page', 'lock_rec'], needs: [['lock_data', 'lock_rec'], ['lock_page']] },
].flatMap(({ when, key: own, needs, waiting, held }) => {
  const named = { key: ['lock_table', 'lock_index', ...own, 'lock_space'], needs };
  return [
    { ...named, when: { ...when, lock_status: WAITING }, modes: waiting ?? WAITING_RECORD },
    { ...named, when: { ...when, lock_status: GIVEN }, modes: held ?? RECORD },
    { ...named, when: { ...when }, modes: held ?? PLAIN_RECORD },
  ] as Database['resources'];
});

export const INNODB_LOCKS: Database = {
  format: 'mariadb-innodb_locks',
  marks: [['lock_trx_id'], ['lock_mode', 'lock_table', 'lock_data']],
  aliases: { lock_table: TABLE_ALIAS, lock_index: INDEX_ALIAS },
  txn: ['lock_trx_id'],
  zeroIsNoId: true,
  mode: 'lock_mode',
  freeText: 'lock_data',
  wants: [
    { columns: ['lock_table', 'lock_space'], otherwise: 'all locks are taken to be in one table' },
    { columns: ['lock_index'], otherwise: 'equal values in different indexes count as one record' },
    {
      columns: ['lock_status'],
      otherwise:
        'an insert that waits looks like a gap lock, and will not wait here; the query in docs/databases.md adds it',
    },
  ],
  resources: [
    { when: { lock_type: /^TABLE$/i }, key: ['lock_table'], modes: TABLE },
    {
      when: { lock_type: EMPTY, lock_data: EMPTY, lock_mode: /^(I[SX]|AUTO.INC)$/i },
      key: ['lock_table'],
      modes: TABLE,
    },
    {
      when: { lock_type: EMPTY, lock_data: EMPTY, lock_index: EMPTY },
      key: ['lock_table'],
      modes: TABLE,
      has: ['lock_index'],
    },
    ...records,
  ],
};
