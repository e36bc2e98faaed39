import { modeTable, type Profile } from './profile.js';

export const ROCKSDB_LOCKS: Profile = {
  format: 'myrocks-rocksdb_locks',
  query: 'SELECT * FROM information_schema.ROCKSDB_LOCKS',
  marks: ['COLUMN_FAMILY_ID KEY'],
  txn: 'TRANSACTION_ID',
  mode: 'MODE',
  modes: modeTable({ S: 'S', X: 'X' }),
  resources: [{ key: ['COLUMN_FAMILY_ID', 'KEY'], needs: [['KEY']] }],
};
