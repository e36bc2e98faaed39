import { readFileSync } from 'node:fs';
import { afterAll, beforeEach, expect, it } from 'vitest';
import { findPostgres, startPostgres } from '../../support/postgres.js';
import { conflictsOf, understand } from './reading.js';

const MANUAL = readFileSync(new URL('../../../docs/guides/databases.md', import.meta.url), 'utf8');
const QUERY = /## PostgreSQL.*?```sql\n(.*?)```/s.exec(MANUAL)[1];
const MODES = [
  'ACCESS SHARE',
  'ROW SHARE',
  'ROW EXCLUSIVE',
  'SHARE UPDATE EXCLUSIVE',
  'SHARE',
  'SHARE ROW EXCLUSIVE',
  'EXCLUSIVE',
  'ACCESS EXCLUSIVE',
];

let server: Awaited<ReturnType<typeof startPostgres>> | undefined;

beforeEach(async ({ skip, task }) => {
  const bin = findPostgres();
  if (!bin) {
    const cause = 'PostgreSQL is not installed (apt-get install postgresql).';
    if (process.env.CI) throw new Error(cause);
    process.stderr.write(`Skipped "${task.name}": ${cause}\n`);
    skip();
  }
  server ??= await startPostgres(bin);
});
afterAll(() => server?.stop());

it('finds the conflicts that a real PostgreSQL reports', async () => {
  const { psql, hold } = server;
  psql(
    'CREATE TABLE acct (id int PRIMARY KEY, v int); INSERT INTO acct VALUES (1, 0), (2, 0); CREATE TABLE a (); CREATE TABLE b ()',
  );
  await hold('writer', 'UPDATE acct SET v = 1 WHERE id = 1');
  await hold('same row', 'UPDATE acct SET v = 2 WHERE id = 1');
  await hold('other row', 'UPDATE acct SET v = 3 WHERE id = 2');
  await hold('serializable', 'SET TRANSACTION ISOLATION LEVEL SERIALIZABLE \\; SELECT * FROM acct');
  await hold('reader', 'SELECT * FROM a');
  await hold('truncate', 'TRUNCATE a');
  await hold('analyze', 'LOCK b IN SHARE UPDATE EXCLUSIVE MODE');
  await hold('insert', 'INSERT INTO b DEFAULT VALUES');
  await hold('vacuum', 'LOCK b IN SHARE UPDATE EXCLUSIVE MODE');
  await hold('advisory', 'SELECT pg_advisory_xact_lock(7)');
  await hold('same advisory', 'SELECT pg_advisory_xact_lock_shared(7)');
  await hold('other advisory', 'SELECT pg_advisory_xact_lock(8)');

  const blocked = `SELECT DISTINCT waiter.virtualtransaction, holder.virtualtransaction FROM pg_locks waiter, pg_locks holder
    WHERE holder.pid = ANY (pg_blocking_pids(waiter.pid))`;
  const reported = psql(blocked, '-At')
    .trim()
    .split('\n')
    .map((pair) => pair.split('|').sort().join('-'))
    .sort();
  expect(reported).toHaveLength(4);
  for (const style of [
    ['--csv'],
    [],
    ['-A'],
    ['-x'],
    ['-x', '-P', 'border=2', '-P', 'linestyle=unicode'],
    ['-A', '-F', '\t'],
    ['-P', 'border=0'],
    ['-P', 'border=2', '-P', 'linestyle=unicode', '-P', 'null=NULL'],
  ]) {
    const read = await understand(psql(QUERY, ...style));
    expect(read, String(style)).toMatchObject({ format: 'postgresql-pg_locks', warnings: '' });
    expect(read.txns).toHaveLength(12);
    expect(conflictsOf(read.txns), String(style)).toEqual(reported);
  }
});

it("keeps the server's conflicts between table modes, but for the one that the manual names", async () => {
  const { psql, hold } = server;
  psql(MODES.map((_, at) => `CREATE TABLE t${at} ()`).join(';'));
  await hold('all modes', MODES.map((mode, at) => `LOCK t${at} IN ${mode} MODE`).join('\\;'));
  psql(`CREATE FUNCTION refused(name text, mode text) RETURNS bool LANGUAGE plpgsql AS $$ BEGIN
    EXECUTE format('LOCK %s IN %s MODE NOWAIT', name, mode); RETURN false;
    EXCEPTION WHEN lock_not_available THEN RETURN true; END $$`);
  const listed = (mode) => `${mode.replaceAll(' ', '')}Lock`;
  const differences = [];
  for (const [at, held] of MODES.entries()) {
    const refused = psql(`SELECT ${MODES.map((mode) => `refused('t${at}', '${mode}')`)}`, '-At')
      .trim()
      .split('|');
    for (const [other, asked] of MODES.entries()) {
      const { txns } = await understand(
        `locktype,relation,pid,mode\nrelation,1,1,${listed(held)}\nrelation,1,2,${listed(asked)}\n`,
      );
      if (conflictsOf(txns).length > 0 !== (refused[other] === 't')) differences.push(`${held}, ${asked}`);
    }
  }
  expect(differences).toEqual(['ACCESS SHARE, EXCLUSIVE', 'EXCLUSIVE, ACCESS SHARE']);
});
