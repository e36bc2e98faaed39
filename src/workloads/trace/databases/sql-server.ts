import { DATABASE_ALIAS, type Database, gap, modeTable } from './database.js';

const UPDATE = 'an update lock admits readers, and X does not';
const RANGE = 'a key-range lock covers both';

/** Each mode as the view and as Extended Events spell it. */
const modes = modeTable({
  'NULL NL': { why: 'a placeholder blocks nobody' },
  IS: 'IS',
  IX: 'IX',
  S: 'S',
  SIX: 'SIX',
  X: 'X',
  U: { mode: 'X', why: UPDATE },
  IU: { mode: 'IS', why: 'it conflicts with little but U and X' },
  SIU: { mode: 'S', why: 'its IU adds no conflict with our modes' },
  UIX: { mode: 'SIX', why: 'it keeps IU out, and SIX does not' },
  BU: { mode: 'X', why: 'bulk loads admit each other, and X does not' },
  'Sch-S': { second: { name: 'schema of', mode: 'IS' }, why: 'it conflicts only with Sch-M' },
  'Sch-M': { mode: 'X', second: { name: 'schema of', mode: 'X' }, why: 'it conflicts with every mode' },
  'RangeS-S RS_S': { mode: 'S', second: gap('S'), why: RANGE },
  'RangeS-U RS_U': { mode: 'X', second: gap('S'), why: UPDATE },
  'RangeI-N RI_NL RIn_NL': { second: gap('IX'), why: 'an insert tests the range alone' },
  'RangeI-S RI_S RIn_S': { mode: 'S', second: gap('IX'), why: RANGE },
  'RangeI-U RI_U RIn_U': { mode: 'X', second: gap('IX'), why: UPDATE },
  'RangeI-X RI_X RIn_X': { mode: 'X', second: gap('IX'), why: RANGE },
  'RangeX-S RX_S': { mode: 'S', second: gap('X'), why: RANGE },
  'RangeX-U RX_U': { mode: 'X', second: gap('X'), why: UPDATE },
  'RangeX-X RX_X': { mode: 'X', second: gap('X'), why: RANGE },
});

const CONNECTION = "a connection's lock on its database, which belongs to no transaction";
/** The file and page name these. Their index is not always known, and would part equal locks. */
const IN_A_FILE = /^(PAGE|RID|EXTENT)$/i;
const WHOLE_DATABASE = /^DATABASE$/i;

const entity = 'resource_associated_entity_id';
const description = 'resource_description';
const scope = ['resource_type', 'resource_database_id'];
const part = ['resource_lock_partition', 'resource_subtype'];

export const DM_TRAN_LOCKS: Database = {
  format: 'sqlserver-dm_tran_locks',
  marks: [
    ['request_mode', 'resource_type'],
    ['request_mode', description],
    ['request_session_id'],
    ['request_owner_id'],
  ],
  aliases: { resource_database_id: DATABASE_ALIAS, request_session_id: /^(spid|sessionid)$/ },
  txn: ['request_owner_id', 'request_session_id'],
  zeroIsNoId: true,
  mode: 'request_mode',
  freeText: description,
  wants: [
    { columns: [entity], otherwise: 'equal keys of different indexes count as one' },
    { columns: [description, 'resource_type'], otherwise: 'a lock on a row or page counts as one on its index' },
  ],
  resources: [
    {
      when: { resource_type: WHOLE_DATABASE, request_owner_type: /WORKSPACE$/i, request_mode: /^S$/i },
      leftOut: CONNECTION,
    },
    { when: { resource_type: WHOLE_DATABASE, request_owner_id: /^0$/, request_mode: /^S$/i }, leftOut: CONNECTION },
    { when: { resource_type: WHOLE_DATABASE }, key: [...scope, ...part], modes },
    { when: { resource_type: IN_A_FILE }, key: [...scope, description, ...part], needs: [[description]], modes },
    { when: { resource_type: /^KEY$/i }, key: [...scope, entity, description, ...part], needs: [[description]], modes },
    { key: [...scope, entity, description, ...part], needs: [[entity, description]], modes },
  ],
};

const eventScope = ['resource_type', 'database_id', 'database_name'];
const words = ['resource_0', 'resource_1', 'resource_2', description];
const objects = ['object_id', 'associated_object_id'];

export const LOCK_ACQUIRED: Database = {
  format: 'sqlserver-lock_acquired',
  marks: [
    ['mode', 'resource_0'],
    ['mode', 'associated_object_id'],
    ['mode', 'resource_type', description],
  ],
  txn: ['transaction_id', 'session_id'],
  zeroIsNoId: true,
  mode: 'mode',
  event: ['name', 'event_name', 'event'],
  wants: [
    { columns: ['associated_object_id', 'resource_0'], otherwise: 'equal keys of different indexes count as one' },
  ],
  freeText: description,
  resources: [
    { when: { resource_type: WHOLE_DATABASE, owner_type: /Workspace$/i, mode: /^S$/i }, leftOut: CONNECTION },
    { when: { resource_type: WHOLE_DATABASE, transaction_id: /^0$/, mode: /^S$/i }, leftOut: CONNECTION },
    { when: { resource_type: WHOLE_DATABASE }, key: [...eventScope, ...words], modes },
    {
      when: { resource_type: /^OBJECT$/i },
      key: [...eventScope, ...objects, ...words],
      needs: [[...objects, 'resource_0']],
      modes,
    },
    { when: { resource_type: IN_A_FILE }, key: [...eventScope, ...words], needs: [[description, 'resource_0']], modes },
    { key: [...eventScope, 'associated_object_id', ...words], needs: [[description, 'resource_1']], modes },
  ],
};
