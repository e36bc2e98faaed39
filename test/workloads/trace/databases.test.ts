import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { conflictsOf, understand } from './reading.js';

const table = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => line.split(';').map((cell) => cell.trim()));
const tsv = (rows) => rows.map((cells) => cells.join('\t')).join('\n');

function padded(rows) {
  const widths = rows[0].map((_, at) => Math.max(...rows.map((cells) => cells[at].length)));
  const [header, ...body] = rows.map((cells) => cells.map((cell, at) => cell.padEnd(widths[at])));
  return { header, body, dashes: (more = 0) => widths.map((width) => '-'.repeat(width + more)) };
}

/** As each client prints a table. */
const STYLES = {
  csv: (rows) =>
    rows
      .map((cells) => cells.map((cell) => (/[",]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)))
      .join('\r\n'),
  'csv without quotes': (rows) => rows.join('\n'),
  tsv,
  'tsv in gzip': (rows) => gzipSync(tsv(rows)),
  'tsv with its columns reversed, in other letter case': ([header, ...body]) =>
    tsv(
      [header.map((name) => (/[a-z]/.test(name) ? name.toUpperCase() : name.toLowerCase())), ...body].map((cells) =>
        cells.toReversed(),
      ),
    ),
  'two snapshots': (rows) => tsv([...rows.slice(0, 3), rows[0], ...rows.slice(3)]),
  'psql unaligned': (rows) => `${rows.map((cells) => cells.join('|')).join('\n')}\n(${rows.length - 1} rows)\n`,
  psql(rows) {
    const { header, body, dashes } = padded(rows);
    const line = (cells) => ` ${cells.join(' | ')}`.trimEnd();
    return [
      'shop=# select pid, relation, mode from locks;',
      line(header),
      dashes(2).join('+'),
      ...body.map(line),
      `(${body.length} rows)`,
      '',
      'Time: 0.4 ms',
    ].join('\n');
  },
  'psql in Unicode': (rows) =>
    STYLES.psql(rows)
      .replaceAll(' |', ' │')
      .replace(/^-[-+]+$/m, (rule) => rule.replaceAll('-', '─').replaceAll('+', '┼')),
  mysql(rows) {
    const { header, body, dashes } = padded(rows);
    const [rule, line] = [`+${dashes(2).join('+')}+`, (cells) => `| ${cells.join(' | ')} |`];
    return [
      'mysql> SELECT * FROM locks;',
      rule,
      line(header),
      rule,
      ...body.map(line),
      rule,
      `${body.length} rows in set (0.00 sec)`,
    ].join('\n');
  },
  'mysql with \\G': ([header, ...body]) =>
    [
      ...body.flatMap((cells, row) => [
        `${'*'.repeat(27)} ${row + 1}. row ${'*'.repeat(27)}`,
        ...cells.map((cell, at) => `${header[at].padStart(30)}: ${cell}`),
      ]),
      `${body.length} rows in set (0.00 sec)`,
    ].join('\n'),
  'psql with \\x': ([header, ...body]) =>
    body
      .flatMap((cells, row) => [
        `-[ RECORD ${row + 1} ]---+---`,
        ...cells.map((cell, at) => `${header[at].padEnd(30)} | ${cell}`.trimEnd()),
      ])
      .join('\n'),
  Markdown([header, ...body]) {
    const line = (cells) => `| ${cells.join(' | ')} |`;
    const code = (cells) => line(cells.map((cell) => (/^\w+$/.test(cell) ? `\`${cell}\`` : cell)));
    return [code(header), line(header.map(() => ':--')), ...body.map(code)].join('\n');
  },
  ...Object.fromEntries(
    [' ', ',', '|'].map((mark) => [
      `sqlcmd -s"${mark}"`,
      (rows) => {
        const { header, body, dashes } = padded(rows);
        return `${[header, dashes(), ...body].map((cells) => cells.join(mark)).join('\n')}\n\n(${body.length} rows affected)\n`;
      },
    ]),
  ),
};

const LISTINGS = {
  'mysql-data_locks': {
    rows: table(`
      ENGINE_TRANSACTION_ID; OBJECT_NAME; INDEX_NAME; LOCK_TYPE; LOCK_MODE; LOCK_STATUS; LOCK_DATA
      1; stock; NULL; TABLE; IX; GRANTED; NULL
      2; stock; NULL; TABLE; IX; GRANTED; NULL
      1; stock; PRIMARY; RECORD; X,REC_NOT_GAP; GRANTED; 'a,b"|c', 7
      2; stock; PRIMARY; RECORD; S,REC_NOT_GAP; WAITING; 'a,b"|c', 7
      3; stock; by_name; RECORD; X,REC_NOT_GAP; GRANTED; 'a,b"|c', 7
      3; stock; PRIMARY; RECORD; X,GAP; GRANTED; 'a,b"|c', 7
      4; stock; PRIMARY; RECORD; X; GRANTED; supremum pseudo-record
      5; stock; PRIMARY; RECORD; X; GRANTED; supremum pseudo-record
      6; stock; PRIMARY; RECORD; X,INSERT_INTENTION; WAITING; supremum pseudo-record
      6; stock; NULL; TABLE; AUTO_INC; GRANTED; NULL
      7; item; PRIMARY; RECORD; S; GRANTED; 20
      8; item; PRIMARY; RECORD; X,GAP,INSERT_INTENTION; WAITING; 20
      9; item; PRIMARY; RECORD; X,GAP,INSERT_INTENTION; WAITING; 20`),
    conflicts: ['1-2', '4-6', '5-6', '7-8', '7-9'],
  },
  'mariadb-innodb_locks': {
    rows: table(`
      lock_id; lock_trx_id; lock_mode; lock_type; lock_table; lock_index; lock_space; lock_page; lock_rec; lock_data; lock_status
      2:5:3:2; 2; X; RECORD; s.a; PRIMARY; 5; 3; 2; 10, 1; WAITING
      1:5:3:2; 1; X; RECORD; s.a; PRIMARY; 5; 3; 2; 10, 1; GRANTED
      3:5:3:3; 3; X,GAP; RECORD; s.a; PRIMARY; 5; 3; 3; 20, 1; WAITING
      1:5:3:3; 1; X,GAP; RECORD; s.a; PRIMARY; 5; 3; 3; 20, 1; GRANTED
      4:5:3:1; 4; X; RECORD; s.a; PRIMARY; 5; 3; 1; supremum pseudo-record; WAITING
      1:5:3:1; 1; X; RECORD; s.a; PRIMARY; 5; 3; 1; supremum pseudo-record; GRANTED
      0:5:9:2; 0; S; RECORD; s.a; PRIMARY; 5; 9; 2; NULL; WAITING
      5:5:9:2; 5; X; RECORD; s.a; PRIMARY; 5; 9; 2; NULL; GRANTED
      0:5:9:3; 0; S; RECORD; s.a; PRIMARY; 5; 9; 3; NULL; WAITING
      6:5:9:3; 6; X; RECORD; s.a; PRIMARY; 5; 9; 3; NULL; GRANTED
      9:5:3:2; 9; X,GAP; RECORD; s.a; PRIMARY; 5; 3; 2; 10, 1; WAITING
      7:19; 7; IX; TABLE; s.b; NULL; NULL; NULL; NULL; NULL; WAITING
      8:19; 8; S; TABLE; s.b; NULL; NULL; NULL; NULL; NULL; GRANTED`),
    conflicts: ['0 (1)-5', '0 (2)-6', '1-2', '1-3', '1-4', '1-9', '2-9', '7-8'],
  },
  'postgresql-pg_locks': {
    rows: table(`
      locktype; database; relation; page; tuple; virtualxid; transactionid; virtualtransaction; pid; mode; granted; waitstart
      relation; 5; 800; ; ; ; ; 3/1; 31; RowExclusiveLock; t;
      relation; 5; 800; ; ; ; ; 4/1; 41; RowExclusiveLock; t;
      virtualxid; ; ; ; ; 3/1; ; 3/1; 31; ExclusiveLock; t;
      transactionid; ; ; ; ; ; 800; 3/1; 31; ExclusiveLock; t;
      transactionid; ; ; ; ; ; 800; 4/1; 41; ShareLock; f; 2024-05-06 07:08:09+00
      tuple; 5; 800; 0; 1; ; ; 4/1; 41; ExclusiveLock; t;
      tuple; 5; 800; 0; 1; ; ; 5/1; 51; SIReadLock; t;
      relation; 6; 800; ; ; ; ; 5/1; 51; AccessExclusiveLock; t;`),
    conflicts: ['3/1-4/1'],
  },
  'sqlserver-dm_tran_locks': {
    rows: table(`
      resource_type; resource_database_id; resource_description; resource_associated_entity_id; request_mode; request_session_id; request_owner_id
      DATABASE; 5; ; 0; S; 51; 0
      OBJECT; 5; ; 90; IX; 51; 1
      OBJECT; 5; ; 90; IX; 52; 2
      PAGE; 5; 1:30; 77; IU; 51; 1
      PAGE; 5; 1:30; 77; IX; 52; 2
      KEY; 5; (aa); 77; U; 51; 1
      KEY; 5; (aa); 77; U; 52; 2
      KEY; 5; (aa); 78; RangeS-S; 53; 3
      KEY; 5; (aa); 78; RangeI-N; 54; 4
      OBJECT; 5; ; 91; X; 54; 4
      OBJECT; 5; ; 91; Sch-S; 55; 5
      METADATA; 5; object_id = 9, stats_id = 2; 0; Sch-S; 55; 5
      METADATA; 5; object_id = 9, stats_id = 2; 0; Sch-M; 56; 0`),
    conflicts: ['1-2', '3-4', '5-request_session_id 56'],
  },
  'sqlserver-lock_acquired': {
    rows: table(`
      name; timestamp; transaction_id; resource_type; mode; object_id; associated_object_id; resource_0; resource_1; resource_description
      lock_acquired; 2024-05-06 07:08:09; 1; OBJECT; IX; 90; 90; 90; 0;
      lock_acquired; 2024-05-06 07:08:09; 2; KEY; X; 0; 77; 5; 1; (aa)
      lock_released; 2024-05-06 07:08:09; 1; OBJECT; IX; 90; 90; 90; 0;
      lock_acquired; 2024-05-06 07:08:09; 1; KEY; X; 0; 77; 5; 2; (bb)
      sql_batch_completed; 2024-05-06 07:08:09; NULL; NULL; NULL; NULL; NULL; NULL; NULL; NULL
      lock_acquired; 2024-05-06 07:08:09; 3; KEY; RS_S; 0; 77; 5; 2; (bb)
      lock_acquired; 2024-05-06 07:08:09; 4; OBJECT; SCH_M; 90; 90; 90; 0;`),
    conflicts: ['1-3', '1-4'],
  },
  'sqlserver-sp_lock': {
    rows: table(`
      spid; dbid; ObjId; IndId; Type; Resource; Mode; Status
      70; 6; 0; 0; DB; ; S; GRANT
      71; 6; 44; 0; TAB; ; IX; GRANT
      71; 6; 44; 1; KEY; (0f); X; GRANT
      72; 6; 44; 0; TAB; ; IS; GRANT
      72; 6; 44; 1; KEY; (0f); S; WAIT
      73; 6; 44; 2; KEY; (0f); X; GRANT`),
    conflicts: ['71-72'],
  },
  'myrocks-rocksdb_locks': {
    rows: table(`
      COLUMN_FAMILY_ID; TRANSACTION_ID; KEY; MODE
      0; 1; 000001018000000a; X
      2; 2; 000001018000000a; X
      0; 3; 000001018000000b; S
      0; 1; 000001018000000b; S
      2; 3; 000001018000000a; S`),
    conflicts: ['2-3'],
  },
};

describe.each(Object.entries(LISTINGS))('%s', (format, { rows, conflicts }) => {
  it.each(Object.keys(STYLES))('keeps its conflicts as %s', async (style) => {
    const read = await understand(STYLES[style](rows));
    const hasOnlySessions = format.endsWith('sp_lock') && style === 'two snapshots';
    expect(read).toMatchObject({ format, warnings: hasOnlySessions ? expect.stringContaining('snapshots') : '' });
    expect(conflictsOf(read.txns).map((pair) => pair.toLowerCase())).toEqual(conflicts);
    expect(read.txns.map(({ locks }) => locks.length)).toEqual(
      (await understand(tsv(rows))).txns.map(({ locks }) => locks.length),
    );
  });
});

describe('a part of a listing', () => {
  it.each([
    [
      'trx_id,OBJECT_NAME,INDEX_NAME,LOCK_MODE,LOCK_DATA\n1,t,NULL,X,NULL\n1,t,P,X,5\n',
      '1:t=X,t|P|5=X,gap before t|P|5=S',
    ],
    ['pid,relname,mode\n7,t,RowShareLock\n', '7:t=IS'],
    ['locktype,relation,mode,pid\nvirtualxid,,ExclusiveLock,7\nrelation,t,ShareLock,7\n', '7:relation|t=S'],
    [
      'request_session_id resource_type resource_description request_mode\n--- --- --- ---\n52 DATABASE  S\n52 KEY (aa) X\n',
      '52:KEY|(aa)=X',
    ],
    [
      ' pid | relname |     mode      | query\n-----+---------+---------------+--------\n   7 | t       | ShareLock     | a || b+\n     |         |               | from t\n',
      '7:t=S',
    ],
  ])('is read from %j', async (text, brief) => {
    expect((await understand(text)).brief).toBe(brief);
  });

  it('says what a missing column costs', async () => {
    const { warnings } = await understand('lock_trx_id\tlock_mode\tlock_table\tlock_data\n1\tX,GAP\tt\t5\n');
    expect(warnings).toMatch(/no column lock_index.*\n.*no column lock_status/);
    expect((await understand('pid,relation,mode\n7,9,ExclusiveLock\n')).warnings).toContain('no column locktype');
  });

  it.each([
    [
      'ENGINE_TRANSACTION_ID,LOCK_TYPE,LOCK_MODE,LOCK_DATA\n1,RECORD,X,NULL\n',
      'line 2: This lock cannot be told from others: its LOCK_DATA is empty or NULL',
    ],
    [
      'ENGINE_TRANSACTION_ID,OBJECT_NAME,LOCK_MODE\n1,t,IX\n1,t,X\n',
      'line 3: This lock cannot be told from others: there is no column LOCK_DATA',
    ],
    ['trx_id,OBJECT_NAME,LOCK_TYPE,LOCK_MODE\n1,t,RECORD,X\n', 'there is no column LOCK_DATA'],
    ['OBJECT_NAME,LOCK_MODE,LOCK_DATA\nt,X,5\n', 'no column for the transaction (ENGINE_TRANSACTION_ID)'],
    ['locktype,transactionid,pid,mode\ntransactionid,,7,ShareLock\n', 'its transactionid is empty'],
    [
      'resource_type,resource_0,resource_1,transaction_id,mode\nKEY,1,2,7,2\n',
      '"2" is not a lock mode of sqlserver-lock_acquired',
    ],
    ['request_owner_id,request_mode,resource_associated_entity_id\n1,X,7.20576E+16\n', "spreadsheet's exponent form"],
    ['pid,relname,mode\n7,t,ShareLock\nrelname,pid,mode\nt,8,ShareLock\n', 'line 3: This header differs'],
  ])('is refused as %j', async (text, message) => {
    await expect(understand(text)).rejects.toThrow(message);
  });
});

it("lets the user overrule a database's columns and modes", async () => {
  const text = tsv(LISTINGS['sqlserver-dm_tran_locks'].rows.filter(([type]) => /^(resource_type|KEY)$/.test(type)));
  const { brief } = await understand(text, { columns: 'txn=request_session_id,key=3', modes: 'U=S,RangeI-N=skip' });
  expect(brief).toBe('51:(aa)=S 52:(aa)=S 53:(aa)=S,gap before (aa)=S');
});

it('counts what it approximates and leaves out', async () => {
  const { notes } = await understand(tsv(LISTINGS['sqlserver-dm_tran_locks'].rows));
  expect(notes).toContainEqual({ kind: 'approximated', text: expect.stringMatching(/^Mode U as X/), rows: 2 });
  expect(notes).toContainEqual({ kind: 'left out', text: expect.stringContaining('connection'), rows: 1 });
});

it.each([
  '1,k,X,GAP\n2,k,X,GAP\n3,k,X,GAP,INSERT_INTENTION\n',
  '1,k,X\\,GAP\n2,k,"X,GAP"\n3,k,X\\,GAP\\,INSERT_INTENTION\n',
])('keeps gap locks apart from rows without a header: %j', async (text) =>
  expect(conflictsOf((await understand(text)).txns)).toEqual(['1-3', '2-3']),
);
