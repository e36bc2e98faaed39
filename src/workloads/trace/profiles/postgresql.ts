import { DATABASE_ALIAS, modeTable, type Profile, type Resource, TABLE_ALIAS } from './profile.js';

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

export const POSTGRESQL_WORDS = modeTable(MODES);
/** Only tables and rows are ever locked with AccessShareLock beside ExclusiveLock. */
const dataModes = modeTable({
  ...MODES,
  ExclusiveLock: { mode: 'X', why: 'on a table or row it admits AccessShareLock, and X does not' },
});

const name = ['relation', 'relname', 'regclass'];
const relation = ['locktype', 'database', 'nspname', ...name];
const tuple = [...relation, 'page', 'tuple'];
const object = ['classid', 'objid', 'objsubid'];
const ids = ['virtualxid', 'transactionid'];

/** A transaction locks its own id, and others wait for it by asking for a ShareLock. `kind` also names the id's column. */
function locksOnId(kind: string, what: string): Resource[] {
  const lock = { kind, key: ['locktype', kind], needs: [[kind]] };
  const leftOut = `A transaction's lock on its own ${what}, without the column ${kind}`;
  return [{ ...lock, when: { mode: /^ExclusiveLock$/i }, leftOut }, lock];
}

export const PG_LOCKS: Profile = {
  format: 'postgresql-pg_locks',
  query: 'SELECT * FROM pg_locks WHERE pid IS DISTINCT FROM pg_backend_pid()',
  marks: [
    'virtualtransaction',
    'locktype pid mode',
    'locktype relation mode',
    ...name.map((column) => `${column} pid mode`),
  ],
  aliases: {
    database: DATABASE_ALIAS,
    nspname: /^(schema|namespace)(name)?$/,
    relname: new RegExp(`${TABLE_ALIAS.source}|^rel(ationname)?$`),
    transactionid: /^[tx]id$/,
    virtualtransaction: /^vtid$/,
  },
  txn: 'virtualtransaction',
  session: 'pid',
  oneSession: true,
  mode: 'mode',
  modes: POSTGRESQL_WORDS,
  kind: 'locktype',
  waiting: ['granted', /^(f|false|0|no)$/i],
  optional: { 'locktype tuple': 'a lock on a row counts as one on its table' },
  resources: [
    { when: { mode: /^SIReadLock$/i } },
    { kind: 'relation|extend', key: relation, needs: [name], modes: dataModes },
    { kind: 'page', key: [...relation, 'page'], needs: [name, ['page']] },
    { kind: 'tuple', key: tuple, needs: [name, ['page'], ['tuple']], modes: dataModes },
    ...locksOnId('transactionid', 'id'),
    ...locksOnId('virtualxid', 'virtual id'),
    { kind: 'advisory|object|userlock', key: ['locktype', 'database', ...object], needs: [['objid']] },
    { kind: 'frozenid', key: ['locktype', 'database'] },
    { key: [...tuple, ...ids, ...object], needs: [[...name, ...ids, 'objid']], modes: dataModes },
  ],
};
