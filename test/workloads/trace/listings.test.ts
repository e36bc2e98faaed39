import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readTraceText } from '../../../src/workloads/trace/trace-text.js';
import { conflictsOf, understand } from './reading.js';

const text = (...lines) => `${lines.join('\n')}\n`;
const refusal = async (content, options = {}) => (await understand(content, options).catch((error) => error)).message;
const leftOut = ({ notes }) => notes.filter(({ kind }) => kind === 'left out').reduce((sum, { rows }) => sum + rows, 0);

describe('SQL Server', () => {
  const VIEW = 'request_session_id,resource_type,resource_description,request_mode,request_status';

  it('leaves out idle connections, also where no column names their owner', async () => {
    const read = await understand(text(VIEW, '80,DATABASE,,S,GRANT', '81,DATABASE,,S,GRANT', '81,KEY,(0f),X,GRANT'));
    expect([read.brief, leftOut(read)]).toEqual(['81:KEY|(0f)=X', 2]);
  });

  it("keeps a transaction's own lock on a database", async () => {
    const read = await understand(text('request_owner_id,resource_type,request_mode', '7,DATABASE,S', '0,DATABASE,S'));
    expect(read.brief).toBe('7:DATABASE=S');
  });

  it('names the column that a lock on a table needs, and the query', async () => {
    expect(await refusal(text(VIEW, '81,KEY,(0f),X,GRANT', '81,OBJECT,,IX,GRANT'))).toMatch(
      /line 3: .*no column resource_associated_entity_id.*FROM sys.dm_tran_locks/,
    );
  });

  it('takes that column under another name from --columns', async () => {
    const columns = 'key=resource_type+tbl+resource_description';
    const read = await understand(text(`${VIEW},tbl`, '81,OBJECT,,IX,GRANT,a', '82,OBJECT,,X,GRANT,b'), { columns });
    expect(read).toMatchObject({ brief: '81:OBJECT|a=IX 82:OBJECT|b=X' });
    expect(read.warnings).toMatch(/tbl stands in for resource_associated_entity_id/);
  });

  it.each([
    ['request_session_id,resource_type,tbl,request_mode', '', /tbl stands in for resource_description/],
    ['request_session_id,resource_type,tbl,request_mode,resource_description', ',(0f)', /leaves resource_description/],
  ])('warns where --columns names a row by its table alone: %s', async (header, rest, warning) => {
    const read = await understand(text(header, `81,KEY,a,X${rest}`), { columns: 'key=tbl' });
    expect(read.warnings).toMatch(warning);
  });

  it('gives the query, and no hint at --columns, for a report that names tables and not rows', async () => {
    const message = await refusal(text('SessionID,ResourceType,ObjectName,LockMode', '81,KEY,a,X', '82,KEY,a,X'));
    expect(message).toMatch(/no column resource_description.*FROM sys.dm_tran_locks/);
  });

  it("does not take sp_lock's Type and Status for a type and an event under --columns", async () => {
    const rows = ['70,6,0,0,DB,,S,GRANT', '71,6,44,1,KEY,(0f),X,GRANT', '72,6,44,1,KEY,(0f),S,WAIT'];
    const columns = 'txn=spid,key=dbid+ObjId+IndId+Resource,mode=Mode';
    const read = await understand(text('spid,dbid,ObjId,IndId,Type,Resource,Mode,Status', ...rows), { columns });
    expect(Object.keys(read.columns)).toEqual(['txn', 'key', 'mode']);
    expect([read.txns.length, conflictsOf(read.txns)]).toEqual([2, ['71-72']]);
  });

  it('reads LAST_MODE as RangeX-X', async () => {
    const log = (mode) =>
      text('name,transaction_id,resource_type,mode,resource_0,resource_1', `lock_acquired,3,KEY,${mode},8,9`);
    expect((await understand(log('LAST_MODE'))).txns).toEqual((await understand(log('RX_X'))).txns);
  });
});

describe('a pasted listing of MySQL', () => {
  const HEADER = '| ENGINE_TRANSACTION_ID | OBJECT_NAME | INDEX_NAME | LOCK_MODE | LOCK_DATA |';
  const ROWS = ['| 4 | a_b | null | IX | null |', '| 4 | a_b | PRIMARY | X,REC_NOT_GAP | 9 |'];
  const plain = () => understand(text(HEADER, ...ROWS));

  it('may be Markdown with a backslash before each underscore', async () => {
    const escaped = text(HEADER, '| :--- | :--- | :--- | :--- | :--- |', ...ROWS).replaceAll('_', '\\_');
    expect((await understand(escaped)).brief).toBe((await plain()).brief);
  });

  it.each(['MySQL [shop]> ', '\tmysql> ', '\tme@db 09:15:  [(none)]> commit;'])('may end in %j', async (prompt) => {
    expect((await understand(text(HEADER, ...ROWS, prompt))).brief).toBe((await plain()).brief);
  });
});

describe('PostgreSQL', () => {
  const writer = (pid) => [
    `${pid},relation,t,RowExclusiveLock`,
    `${pid},virtualxid,,ExclusiveLock`,
    `${pid},transactionid,,ExclusiveLock`,
  ];
  const SHORT = ['pid,locktype,relation,mode', ...writer(1), ...writer(2)];

  it.each([{}, { columns: 'key=locktype+relation' }])(
    'counts and leaves out locks on own ids with %j',
    async (options) => {
      const read = await understand(text(...SHORT), options);
      expect([read.txns.length, conflictsOf(read.txns), leftOut(read)]).toEqual([2, [], 4]);
    },
  );

  it.each([{}, { columns: 'key=locktype+relation' }])('refuses a wait for an unnamed id with %j', async (options) => {
    const message = await refusal(text(...SHORT, '2,transactionid,,ShareLock'), options);
    expect(message).toMatch(/no column transactionid.*FROM pg_locks/);
    expect(message).not.toContain('--columns');
  });

  it('names the column that would tell what an unnamed lock is', async () => {
    expect(await refusal(text('relation,mode,pid', ',ExclusiveLock,1'))).toMatch(/no column locktype.*FROM pg_locks/);
  });

  it('warns where --columns leaves out a column that tells locks apart', async () => {
    const listing = text('pid,locktype,relation,objid,mode', '1,advisory,,7,ExclusiveLock');
    expect((await understand(listing, { columns: 'key=locktype+relation' })).warnings).toContain('leaves objid out');
  });

  it('warns where one id has two pids', async () => {
    const listing = text(
      'virtualtransaction,pid,locktype,relation,mode',
      '3/9,40,relation,t,ShareLock',
      '3/9,900,relation,t,ShareLock',
    );
    expect((await understand(listing)).warnings).toContain('"3/9" has two values of pid');
  });
});

describe('MySQL', () => {
  const HEADER = 'ENGINE_LOCK_ID;ENGINE_TRANSACTION_ID;OBJECT_NAME;INDEX_NAME;LOCK_MODE;LOCK_DATA';

  it.each(['77:8:PAGE:1', '77:8:PAGE:1:555', '77:1:8:PAGE:1:555'])(
    'tells the ends of pages apart by the id %s',
    async (id) => {
      const row = (txn, page, mode) => `${id.replace('PAGE', page)};${txn};t;P;${mode};supremum pseudo-record`;
      const read = await understand(
        text(HEADER, row(1, 4, 'X'), row(2, 41, 'X,INSERT_INTENTION'), row(3, 4, 'X,INSERT_INTENTION')),
      );
      expect(conflictsOf(read.txns)).toEqual(['1-3']);
    },
  );

  it.each([
    ['421000000000001', /several snapshots/],
    ['5001', /^$/],
  ])('knows whether the id %s may be used again in a later snapshot', async (id, warning) => {
    const snapshot = text(HEADER, `x;${id};t;P;S,REC_NOT_GAP;1`);
    expect((await understand(snapshot + snapshot)).warnings).toMatch(warning);
  });
});

it.each([
  [
    'ENGINE_TRANSACTION_ID;LOCK_MODE;LOCK_STATUS;LOCK_DATA',
    '1;X,REC_NOT_GAP;WAITING;4',
    '2;IS;GRANTED;',
    '1;S,REC_NOT_GAP;GRANTED;4',
  ],
  ['pid;relname;mode;granted', '1;t;AccessExclusiveLock;f', '2;t;AccessShareLock;t', '1;t;ShareLock;t'],
  ['request_owner_id;resource_description;request_mode;request_status', '1;k;X;CONVERT', '2;k;IS;GRANT', '1;k;S;GRANT'],
  ['txn;event;key;mode', '1;request;k;S', '2;request;k;IS', '1;granted;k;S', '1;request;k;X', '1;granted;k;X'],
])('an upgrade stays two requests, and the one that waits comes last: %s', async (...lines) => {
  const { txns } = await understand(text(...lines));
  expect(txns.map(({ locks }) => locks.map(({ mode }) => mode))).toEqual([['S', 'X'], ['IS']]);
  expect(txns[0].locks[0].key).toBe(txns[0].locks[1].key);
});

describe('records with one field a line', () => {
  const record = (row, ...fields) => text(`*** ${row}. row ***`, ...fields);
  const first = record(1, 'txn: 1', 'key: a', 'mode: X', 'note: one', '  two');

  it('may have long fields, and come in several snapshots', async () => {
    const read = await understand(`${first}1 row in set\n${first.replace('txn: 1', 'txn: 2')}`);
    expect([read.brief, leftOut(read), read.warnings]).toEqual(['1:a=X 2:a=X', 2, '']);
  });

  it("may stand between a prompt of the user's own and mysql's remark on a semicolon", async () => {
    const pasted = `\tme@db [shop]> select txn, key, mode from t\\G;\n${first}1 row in set\n\nERROR: \nNo query specified\n`;
    expect((await understand(pasted)).brief).toBe('1:a=X');
  });

  it('are refused where the lines between them are lost', async () => {
    expect(await refusal(`${first}txn: 2\nkey: b\nmode: S\n`)).toContain('The record has key twice');
  });

  it.each([
    [record(2, 'txn: 2', 'key: b', 'mode: Q'), 'line 7: "Q" is not a lock mode'],
    [record(2, 'txn: 2', 'key: b', 'mode: S', 'txn: 3'), 'line 11: The record has txn twice'],
    [record(2, 'txn: 2', 'mode: S'), 'line 7: The key is empty'],
  ])('are refused as %j', async (second, cause) => expect(await refusal(first + second)).toContain(cause));
});

it.each([
  [['LATEST DETECTED DEADLOCK', '*** (1) TRANSACTION:', 'TRANSACTION 31, ACTIVE 1 sec'], /deadlock report.*data_locks/],
  [
    ['ERROR:  deadlock detected', 'DETAIL:  Process 9 waits for ShareLock on transaction 4.'],
    /deadlock report.*pg_locks/,
  ],
  [['<deadlock>', ' <owner id="p" mode="X"/>', '</deadlock>'], /deadlock report.*dm_tran_locks/],
  [
    ['OBJECT_NAME,LOCK_TYPE,LOCK_DURATION,OWNER_THREAD_ID', 't,SHARED_READ,TRANSACTION,4'],
    /metadata locks.*data_locks/,
  ],
  [['blocked_pid,blocking_pid', '4,5'], /who waits for whom/],
])('%j is named for what it is, without a hint', async (lines, what) => {
  for (const options of [{}, { columns: 'txn=4,key=1,mode=2' }]) {
    const message = await refusal(text(...lines), options);
    expect(message).toMatch(what);
    expect(message).not.toMatch(/--columns|--modes/);
  }
});

describe('a text', () => {
  it.each(['1,a,S\r\n1,a,X\r\n2,a,S', 'txn,event,key,mode\n2,lock,a,S\n1,lock,a,U\n2,commit,,\n'])(
    '%j is read as its file is',
    async (content) => {
      const [{ txns, reading }, file] = [
        await readTraceText(content, { modes: 'U=X' }),
        await understand(content, { modes: 'U=X' }),
      ];
      expect([txns, reading.notes]).toEqual([file.txns, file.notes]);
    },
  );

  it('is read without Node, so that a browser can', () => {
    const modules = new Set([new URL('../../../src/workloads/trace/trace-text.ts', import.meta.url).href]);
    const packages = new Set();
    for (const module of modules) {
      for (const [, path] of readFileSync(new URL(module), 'utf8').matchAll(/^import (?!type )[^;]*'(.+)';/gm)) {
        if (path.startsWith('.')) modules.add(new URL(path.replace(/js$/, 'ts'), module).href);
        else packages.add(path);
      }
    }
    expect([...packages]).toEqual(['csv-parse/sync']);
  });
});
