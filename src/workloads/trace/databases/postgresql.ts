import { DATABASE_ALIAS, type Database, EMPTY, modeTable, TABLE_ALIAS } from './database.js';

const MODES = {
  'AccessShareLock RowShareLock': 'IS',
  RowExclusiveLock: 'IX',
  ShareUpdateExclusiveLock: {
    mode: 'IX',
    second: { name: 'maintenance of', mode: 'X' },
    why: 'it admits writers, but not a second of its kind',
  },
  ShareLock: 'S',
  ShareRowExclusiveLock: 'SIX',
  'ExclusiveLock AccessExclusiveLock': 'X',
  SIReadLock: { why: 'a predicate lock blocks nobody' },
} as const;

const modes = modeTable(MODES);
export const POSTGRESQL_WORDS = modes;
/** Only tables and rows are ever locked with AccessShareLock beside ExclusiveLock. */
const dataModes = modeTable({
  ...MODES,
  ExclusiveLock: { mode: 'X', why: 'on a table or row it admits AccessShareLock, and X does not' },
});

const name = ['relation', 'relname', 'regclass'];
const relation = ['locktype', 'database', 'nspname', ...name];
const object = ['classid', 'objid', 'objsubid'];

export const PG_LOCKS: Database = {
  format: 'postgresql-pg_locks',
  marks: [
    ['virtualtransaction'],
    ['locktype', 'pid', 'mode'],
    ['locktype', 'relation', 'mode'],
    ...name.map((column) => [column, 'pid', 'mode']),
  ],
  aliases: {
    database: DATABASE_ALIAS,
    nspname: /^(schema|namespace)(name)?$/,
    relname: new RegExp(`${TABLE_ALIAS.source}|^rel(ationname)?$`),
    transactionid: /^[tx]id$/,
    virtualtransaction: /^vtid$/,
  },
  txn: ['virtualtransaction', 'pid'],
  mode: 'mode',
  wants: [{ columns: ['locktype', 'tuple'], otherwise: 'a lock on a row counts as one on its table' }],
  resources: [
    { when: { mode: /^SIReadLock$/i }, key: [], modes },
    { when: { locktype: /^(relation|extend)$/i }, key: relation, needs: [name], modes: dataModes },
    { when: { locktype: /^page$/i }, key: [...relation, 'page'], needs: [name, ['page']], modes },
    {
      when: { locktype: /^tuple$/i },
      key: [...relation, 'page', 'tuple'],
      needs: [name, ['page'], ['tuple']],
      modes: dataModes,
    },
    { when: { locktype: /^transactionid$/i }, key: ['locktype', 'transactionid'], needs: [['transactionid']], modes },
    {
      when: { locktype: /^virtualxid$/i, virtualxid: EMPTY, mode: /^ExclusiveLock$/i },
      leftOut: "a transaction's lock on its own virtual id, without the column virtualxid",
    },
    { when: { locktype: /^virtualxid$/i }, key: ['locktype', 'virtualxid'], needs: [['virtualxid']], modes },
    {
      when: { locktype: /^(advisory|object|userlock)$/i },
      key: ['locktype', 'database', ...object],
      needs: [['objid']],
      modes,
    },
    { when: { locktype: /^frozenid$/i }, key: ['locktype', 'database'], modes },
    {
      key: [...relation, 'page', 'tuple', 'virtualxid', 'transactionid', ...object],
      needs: [[...name, 'virtualxid', 'transactionid', 'objid']],
      modes: dataModes,
    },
  ],
};
