import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { folderWith } from '../files/scratch.js';
import { lockloom, start } from '../support/command.js';

// A run of this length takes hours, so a test that ends has seen it stopped.
const ENDLESS = ['run', '--engine', 'xstate', '--txns', '100M'];

describe('a run', () => {
  it.each([
    ['throws', 'a loose wire'],
    ['exits', 'exited with code: 3'],
    ['hoards', 'out of memory'],
  ])('ends with one message when a worker %s', async (FAULT, cause) => {
    const nodeFlags = ['--max-old-space-size=128', '--import', new URL('worker-fault.mjs', import.meta.url).href];
    const { status, stderr } = await lockloom([...ENDLESS, '--threads', '3'], { nodeFlags, env: { FAULT } });
    expect(status).toBe(1);
    expect(stderr).toMatch(/^lockloom: A worker thread stopped[^\n]*\n$/);
    expect(stderr).toContain(cause);
  });

  it.each(['1', '2'])('stops on Ctrl-C with status 130 and the earlier file intact, on %s threads', async (threads) => {
    const folder = folderWith({ 'history.jsonl': 'earlier' });
    const { child, ended } = start([...ENDLESS, '--threads', threads, '--history', join(folder, 'history.jsonl')]);
    const written = () => readdirSync(folder).reduce((sum, name) => sum + readFileSync(join(folder, name)).length, 0);
    await vi.waitUntil(() => written() > 1000, { timeout: 60_000 });
    child.kill('SIGINT');
    expect(await ended).toEqual({ status: 130, stdout: '', stderr: '' });
    expect(readdirSync(folder)).toEqual(['history.jsonl']);
    expect(readFileSync(join(folder, 'history.jsonl'), 'utf8')).toBe('earlier');
  });

  it.runIf(existsSync('/dev/full')).each(['1', '2'])('names a full disk, on %s threads', async (threads) => {
    const { status, stderr } = await lockloom([...ENDLESS, '--threads', threads, '--history', '/dev/full']);
    expect(status).toBe(1);
    expect(stderr).toMatch(/^lockloom: Cannot write \/dev\/full: [^\n]*(full|space)[^\n]*\n$/);
  });

  it('is quiet when its reader has gone', async () => {
    const { child, ended } = start(['run', '--txns', '2', '--engine', 'compiled', '--json']);
    child.stdout.destroy();
    expect(await ended).toMatchObject({ status: 0, stderr: '' });
  });
});

it.each(['tune', 'reproduce'])('stops %s on Ctrl-C with status 130, while its workers are busy', async (command) => {
  const nodeFlags = ['--import', new URL('worker-start.mjs', import.meta.url).href];
  const { child, output, ended } = start([command, '--txns', '1M', '--threads', '1'], { nodeFlags });
  await vi.waitUntil(() => output.stderr.includes('worker'), { timeout: 60_000 });
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ status: 130, stdout: '' });
});

it('keeps standard output for the history where that is its file', async () => {
  const { stdout, stderr } = await lockloom(['run', '1A1T', '--txns', '2', '--history', '/dev/stdout']);
  expect(stdout.trim().split('\n').map(JSON.parse)).toMatchObject([{ agent: 0 }, { agent: 0 }]);
  expect(stderr).toContain('Throughput');
});
