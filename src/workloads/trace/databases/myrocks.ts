import { type Database, modeTable } from './database.js';

export const ROCKSDB_LOCKS: Database = {
  format: 'myrocks-rocksdb_locks',
  marks: [['COLUMN_FAMILY_ID', 'KEY']],
  txn: ['TRANSACTION_ID'],
  mode: 'MODE',
  resources: [{ key: ['COLUMN_FAMILY_ID', 'KEY'], needs: [['KEY']], modes: modeTable({ S: 'S', X: 'X' }) }],
};
