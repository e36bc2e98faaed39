import { DATABASE_ALIAS, EMPTY, gap, modeTable, type Profile, type Resource } from './profile.js';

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
  'RangeX-X RX_X LAST_MODE': { mode: 'X', second: gap('X'), why: RANGE },
});

const leftOut = "A connection's lock on its database, which belongs to no transaction";
const S = /^S$/i;
const WAITING = /WAIT|CONVERT|CNVR?T/i;
/** These resources are named by file and page. Their index is not always known, so it could give one lock two keys. */
const IN_A_FILE = 'PAGE|RID|EXTENT';
const lost = 'equal keys of different indexes count as one';

/** Every connection holds S on its database. Such a lock is a transaction's only where the listing says so. */
const connections = (mode: string, ownerType: string, ownerId: string): Resource[] => [
  { kind: 'DATABASE', when: { [mode]: S, [ownerType]: /WORKSPACE$/i }, leftOut },
  { kind: 'DATABASE', when: { [mode]: S, [ownerId]: /^0$/ }, leftOut },
  { kind: 'DATABASE', when: { [mode]: S, [ownerType]: EMPTY, [ownerId]: EMPTY }, leftOut },
];

const entity = 'resource_associated_entity_id';
const description = 'resource_description';
const common = { modes, kind: 'resource_type', zeroIsNoId: true, freeText: description };
const PARTS = ['resource_lock_partition', 'resource_subtype'];
const named = (...own: string[]): string[] => ['resource_type', 'resource_database_id', ...own, ...PARTS];

export const DM_TRAN_LOCKS: Profile = {
  ...common,
  format: 'sqlserver-dm_tran_locks',
  query: 'SELECT * FROM sys.dm_tran_locks WHERE request_session_id <> @@SPID',
  marks: [
    'request_mode resource_type',
    'request_mode resource_description',
    'request_session_id',
    'request_owner_id',
    'session_id resource_type object_name lock_mode',
  ],
  aliases: {
    resource_database_id: DATABASE_ALIAS,
    request_session_id: /^(spid|sessionid)$/,
    request_mode: /^lockmode$/,
  },
  txn: 'request_owner_id',
  session: 'request_session_id',
  oneSession: true,
  mode: 'request_mode',
  waiting: ['request_status', WAITING],
  optional: { [entity]: lost, [`${description} resource_type`]: 'a lock on a row or page counts as one on its index' },
  resources: [
    ...connections('request_mode', 'request_owner_type', 'request_owner_id'),
    { kind: '', when: { [entity]: /^0$/, [description]: EMPTY, request_mode: S }, leftOut },
    { kind: 'DATABASE', key: named() },
    { kind: IN_A_FILE, key: named(description), needs: [[description]] },
    { kind: 'KEY', key: named(entity, description), needs: [[description]] },
    { when: { [description]: EMPTY }, key: named(entity, description), needs: [[entity]] },
    { key: named(entity, description) },
  ],
};

export const SP_LOCK: Profile = {
  format: 'sqlserver-sp_lock',
  query: DM_TRAN_LOCKS.query,
  marks: ['spid ObjId Type Mode'],
  aliases: { dbid: DATABASE_ALIAS },
  txn: 'spid',
  session: 'spid',
  mode: 'Mode',
  modes,
  kind: 'Type',
  waiting: ['Status', WAITING],
  optional: { IndId: lost },
  resources: [
    { kind: 'DB', when: { Mode: S, Resource: EMPTY }, leftOut },
    { kind: 'DB|TAB|HBT|AU', key: ['Type', 'dbid', 'ObjId', 'IndId', 'Resource'] },
    { key: ['Type', 'dbid', 'ObjId', 'IndId', 'Resource'], needs: [['Resource']] },
  ],
};

const objects = ['object_id', 'associated_object_id'];
const WORDS = ['resource_0', 'resource_1', 'resource_2', description];
const inEvent = (...own: string[]): string[] => ['resource_type', 'database_id', 'database_name', ...own, ...WORDS];

export const LOCK_ACQUIRED: Profile = {
  ...common,
  format: 'sqlserver-lock_acquired',
  query: 'the event session in docs/guides/databases.md',
  marks: ['mode resource_0', 'mode associated_object_id', 'mode resource_type resource_description'],
  aliases: { name: /^event(name)?$/ },
  txn: 'transaction_id',
  session: 'session_id',
  mode: 'mode',
  event: 'name',
  optional: { 'associated_object_id resource_0': lost },
  resources: [
    ...connections('mode', 'owner_type', 'transaction_id'),
    { kind: 'DATABASE', key: inEvent() },
    { kind: 'OBJECT', key: inEvent(...objects), needs: [[...objects, 'resource_0']] },
    { kind: IN_A_FILE, key: inEvent(), needs: [[description, 'resource_0']] },
    { key: inEvent('associated_object_id'), needs: [[description, 'resource_1']] },
  ],
};
