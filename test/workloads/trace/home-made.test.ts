import { describe, expect, it } from 'vitest';
import { numbers } from '../feeds.js';
import { conflictsOf, understand } from './reading.js';

const rows = (count, row) =>
  numbers(count)
    .map((at) => `${row(at)}\n`)
    .join('');
const requests = ({ txns }) => txns.reduce((sum, { locks }) => sum + locks.length, 0);
/** The options of the first flags that a message offers. */
const offered = (message) => ({
  columns: /--columns (\S+)/.exec(message)?.[1],
  modes: /--modes (\S+)/.exec(message)?.[1],
});

describe('a log whose first row shows no event', () => {
  it.each([1, 300, 9000])('has its releases left out after %i rows', async (count) => {
    const log = (event) => rows(count, (at) => `${at},${event},${at % 7},X`);
    const read = await understand(`txn,event,key,mode\n${log('obtain')}${log('release')}`);
    expect(requests(read)).toBe(count);
    expect(read.columns.event).toEqual(['event']);
    expect(read.warnings).toMatch(/"obtain".*--modes obtain=acquire/);
  });

  it.each([
    ['a commit', '1,obtain,a,X\n2,obtain,a,S\n1,commit,,\n1,obtain,b,X\n', {}, '1:a=X 2:a=S 1:b=X'],
    ['a request and its grant', '1,obtain,a,X\n1,request,b,S\n1,granted,b,S\n', {}, '1:a=X,b=S'],
    ['a word that is skipped', '1,probe,a,X\n1,acquire,b,S\n', { modes: 'probe=skip' }, '1:b=S'],
    ['events that name no lock', '1,connect,,\n1,lock,a,X\n1,deadlock,,\n', {}, '1:a=X'],
    ['longer words', '1,LOCK_ACQUIRE_OK,a,X\n1,RELEASE_LOCKS,a,X\n', {}, '1:a=X'],
    ['event=none', '1,pay,a,X\n1,release,b,X\n', { columns: 'event=none' }, '1:a=X,b=X'],
  ])('is read with %s', async (_, text, options, brief) => {
    expect((await understand(`txn,action,key,mode\n${text}`, options)).brief).toBe(brief);
  });

  it('is no log where the actions are statements', async () => {
    const read = await understand('txn,action,key,mode\n1,put,a,X\n1,get,b,S\n2,start,a,X\n');
    expect(read).toMatchObject({ brief: '1:a=X,b=S 2:a=X', ignored: ['action'], warnings: '' });
  });
});

describe('the flags in a warning', () => {
  const twice = (first, second) => `1,a,X,${first}\n1,a,X,${second}\n2,a,S,${first}\n2,a,S,${second}\n`;

  it.each([
    ['unknown words', `txn,key,mode,what\n${twice('take', 'drop')}`, {}, 2],
    ['signs', `txn,key,mode,op\n${twice('+', '-')}`, {}, 2],
    ['no header', twice('acquire', 'release'), {}, 2],
    ['columns that were given', `who,key,mode,what\n${twice('take', 'drop')}`, { columns: 'txn=who' }, 2],
  ])('leave out the releases of a log with %s', async (_, text, options, count) => {
    const { warnings } = await understand(text, options);
    expect(requests(await understand(text, offered(warnings)))).toBe(count);
  });

  it('point to a status that marks a release far down', async () => {
    const text = `txn,key,mode,status\n${rows(400, (at) => `${at},${at % 5},X,ok`)}399,4,X,released\n`;
    expect((await understand(text)).warnings).toMatch(/"status" may mark releases.*event=status/);
  });

  it.each(['session', 'node'])('part ids that each %s counts for itself', async (name) => {
    const text = `${name},txn,key,mode\na,1,k,X\nb,1,k,X\n`;
    const { warnings } = await understand(text);
    expect(conflictsOf((await understand(text, offered(warnings))).txns)).toEqual(['a|1-b|1']);
  });

  it('part a table from a row with the same number', async () => {
    const text = 'txn_id,lock_type,resource_id,mode\n1,TABLE,5,X\n2,ROW,5,X\n';
    expect(conflictsOf((await understand(text, offered((await understand(text)).warnings))).txns)).toEqual([]);
  });

  it.each(['msg', 'event'])('point to a release in other words, under %s', async (name) => {
    const { warnings } = await understand(`txn,${name},key,mode\n1,was taken,a,X\n1,was released,a,X\n`);
    expect(warnings).toMatch(/may mark releases|"was released".*no known event/);
  });

  it.each([
    'txn,key,mode,granted\n1,a,X,f\n1,a,X,t\n2,a,X,f\n2,a,X,t\n',
    'event|txn|key|mode\n--+--+--+--\nlock|1|a|X\n(1 row)\nevent|txn|key|mode\n--+--+--+--\nlock|2|a|X\n(1 row)\n',
    'txn|action|key|mode\n1|put|a|X\n(1 row)\ntxn|action|key|mode\n2|put|a|X\n(1 row)\n',
  ])('are not given for %j', async (text) => {
    const { txns, warnings } = await understand(text);
    expect([txns.length, warnings]).toEqual([2, '']);
  });

  it('are not given where another session uses an id after its commit', async () => {
    const text = 'session,txn,event,key,mode\na,1,lock,k,X\na,1,commit,,\nb,1,lock,k,X\n';
    expect((await understand(text)).warnings).toBe('');
  });
});

it.each([
  ['session,table,key,mode', 'txn=NAME'],
  ['txn,table,page,mode', 'key=NAME+NAME'],
  ['SID,TYPE,ID1,ID2,LMODE,REQUEST,BLOCK', 'txn=NAME,key=NAME+NAME,mode=NAME'],
])('the refusal of %s lists its columns, and guesses at none', async (header, columns) => {
  const { message } = await understand(`${header}\n${header.replace(/\w+/g, '6')}\n`).catch((error) => error);
  expect(message).toContain(header.replaceAll(',', ', '));
  expect(offered(message).columns).toBe(columns);
});

describe('a listing with renamed columns', () => {
  it.each([
    [
      'MySQL',
      'trx_id,table,index,lock_type,lock_mode,lock_data\n1,t,i,RECORD,X,supremum pseudo-record\n' +
        '2,t,i,RECORD,X,supremum pseudo-record\n2,t,i,RECORD,X,5\n3,t,i,RECORD,S,5\n4,u,i,RECORD,X,5\n',
    ],
    [
      'MySQL, with its schema',
      'ENGINE_TRANSACTION_ID,db,OBJECT_NAME,INDEX_NAME,LOCK_MODE,LOCK_DATA\n1,a,t,i,X,5\n2,b,t,i,X,5\n3,b,t,i,X,5\n',
    ],
    [
      'PostgreSQL',
      'pid,locktype,schema,table,tid,mode\n1,relation,a,t,,AccessExclusiveLock\n2,relation,b,t,,RowShareLock\n' +
        '2,transactionid,,,70,ExclusiveLock\n3,transactionid,,,70,ShareLock\n',
    ],
    [
      'SQL Server',
      'spid,DatabaseName,resource_type,resource_associated_entity_id,request_mode\n1,a,OBJECT,9,X\n2,b,OBJECT,9,X\n3,b,OBJECT,9,IS\n',
    ],
    ['no known name', 'txn,key,mode\n1,t,AccessShareLock\n2,t,RowExclusiveLock\n3,t,ShareRowExclusiveLock\n'],
  ])('keeps the conflicts of %s', async (_, text) => {
    const read = await understand(text);
    expect(conflictsOf(read.txns)).toEqual(['2-3']);
    expect(read).toMatchObject({ ignored: [], warnings: '' });
  });

  it('is not assumed beside a column for the key', async () => {
    expect((await understand('txn_id,key,lock_mode,lock_data\n1,5,X,note\n')).brief).toBe('1:5=X');
  });
});

it.each(['Tue Mar  3 09:15:00 UTC 2026', 'Tue 03 Mar 2026 09:15:00 AM CET', '2026-03-03T09:15:00+01:00'])(
  'snapshots may have %j between them',
  async (date) => {
    const snapshot = (id) => `${date}\nTRANSACTION_ID\tCOLUMN_FAMILY_ID\tKEY\tMODE\n${id}\t0\tab\tX\n`;
    expect(conflictsOf((await understand(snapshot(1) + snapshot(2))).txns)).toEqual(['1-2']);
  },
);

it.each([
  ['{"txn":1,"key":"a","mode":"X"}\n', 'This is JSON'],
  ['[\n  {"txn": 1, "key": "a", "mode": "X"}\n]\n', 'This is JSON'],
  ['txn,event,key,mode\n1,A,a,X\n1,R,a,\n', 'line 3: "R" in the column "event" is no known event'],
  ['txn,key,mode\n1,a,X\n2,b,\n', 'line 3: The mode is empty'],
])('%j is refused for its true cause', async (text, cause) => {
  await expect(understand(text)).rejects.toThrow(cause);
});
