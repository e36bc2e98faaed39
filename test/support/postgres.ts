import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { vi } from 'vitest';

const DEBIAN = '/usr/lib/postgresql';

/** The folder with initdb, postgres and psql. */
export function findPostgres(): string | undefined {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a)) : [];
  const folders = [
    ...versions.map((version) => join(DEBIAN, version, 'bin')),
    ...(process.env.PATH ?? '').split(delimiter),
  ];
  return folders.find((folder) => ['initdb', 'postgres', 'psql'].every((name) => existsSync(join(folder, name))));
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A server of its own on loopback. PostgreSQL refuses to run as root, so there it runs as `nobody`. */
export async function startPostgres(bin: string) {
  const folder = mkdtempSync(join(tmpdir(), 'lockloom-postgres-'));
  const idOf = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  const user = process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
  if (user) chownSync(folder, user.uid, user.gid);
  // No PG… variable of the user's may lead to another server.
  const options = { cwd: folder, env: { PATH: process.env.PATH, LC_ALL: 'C' } };
  execFileSync(join(bin, 'initdb'), ['-D', 'data', '-U', 'test', '-A', 'trust', '--no-sync'], { ...options, ...user });
  const port = String(await freePort());
  const flags = ['-D', 'data', '-h', '127.0.0.1', '-p', port, '-k', '', '-F', '-c', 'autovacuum=off'];
  const server = spawn(join(bin, 'postgres'), flags, { ...options, ...user, stdio: 'ignore' });
  const exited = once(server, 'exit');
  const connection = [
    '-X',
    '-q',
    '-h',
    '127.0.0.1',
    '-p',
    port,
    '-U',
    'test',
    '-d',
    'postgres',
    '-v',
    'ON_ERROR_STOP=1',
  ];
  const sessions = [];
  const psql = (sql, ...style) =>
    execFileSync(join(bin, 'psql'), [...connection, ...style, '-c', sql], {
      ...options,
      encoding: 'utf8',
      stdio: 'pipe',
    });
  const stop = async () => {
    for (const session of sessions) session.kill();
    server.kill('SIGQUIT');
    await exited;
    rmSync(folder, { recursive: true, force: true });
  };
  await vi
    .waitFor(() => psql('SELECT 1'), { timeout: 60_000, interval: 100 })
    .catch((error) => stop().then(() => Promise.reject(error)));

  /** Runs a statement in a transaction that stays open, and returns once it is done or waits for a lock. */
  async function hold(name, sql) {
    const session = spawn(join(bin, 'psql'), connection, { ...options, stdio: ['pipe', 'ignore', 'inherit'] });
    sessions.push(session);
    session.stdin.write(`SET application_name = '${name}'; BEGIN; ${sql};\n`);
    const settled = `SELECT 1 / count(*) FROM pg_stat_activity WHERE application_name = '${name}'
      AND (wait_event_type = 'Lock' OR state = 'idle in transaction' AND query <> 'BEGIN;')`;
    await vi.waitFor(() => psql(settled), { timeout: 60_000, interval: 20 });
  }
  return { psql, hold, stop };
}
