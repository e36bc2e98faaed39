import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { usableCores } from '../../src/actors/threads/cores.js';
import { fileWith, folderWith } from '../files/scratch.js';
import { lockloom } from '../support/command.js';

const json = async (...args) => JSON.parse((await lockloom(['run', '--json', '--engine', 'compiled', ...args])).stdout);

describe('lockloom run', () => {
  it('reports on one screen, from XState actors on two threads', async () => {
    const { status, stdout, stderr } = await lockloom(['run', '--txns', '10']);
    expect([status, stderr]).toEqual([0, '']);
    const lines = stdout.trimEnd().split('\n');
    expect(lines.length).toBeLessThanOrEqual(24);
    expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(80);
    for (const words of ['4C4L-4A8T', 'txn/s', 'lock/s', 'timed out', 'p99', 'out of order', 'Bottleneck']) {
      expect(stdout).toContain(words);
    }
    expect(stdout).toContain(`xstate engine, ${Math.min(2, usableCores())} thread`);
  });

  it('gives a config that repeats the run, and lets flags win over it', async () => {
    const first = await json(
      '2c2l-3a2t',
      '--txns',
      '9',
      '--clock',
      '250MHz',
      '--set',
      'tableEntries=1K',
      '--jitter',
      '4',
    );
    expect(first).toMatchObject({
      format: 1,
      config: { txnAgents: 3, tableEntries: 1024 },
      result: { txns: { total: 27 } },
    });
    const config = fileWith(JSON.stringify(first.config), 'config.json');
    expect((await json('--config', config)).result).toEqual(first.result);
    expect((await json('1A2T', '--config', config, '--txns', '2')).config).toMatchObject({
      channels: 2,
      txnAgents: 1,
      txns: 2,
    });
  });

  it('accounts for every transaction and request of a trace, and writes its history', async () => {
    const folder = folderWith({ 't.csv': '1,5,S\n1,5,X\n2,6,S\n3,1,S\n3,2,S\n3,3,S\n4,"=a,b",X\n' });
    const history = join(folder, 'history.jsonl');
    const args = ['--trace', join(folder, 't.csv'), '--set', 'maxLocksPerTxn=2', '--history', history];
    const { stdout, stderr } = await lockloom(['run', '--json', ...args]);
    expect(JSON.parse(stdout).result).toMatchObject({
      txns: { total: 3, committed: 3 },
      locks: { gets: 3, released: 3 },
      input: { txns: 4, locks: 7, mergedLocks: 1, skippedTxns: 1, skippedLocks: 3 },
    });
    expect(stderr).toBe('lockloom: warning: Left out 1 transaction with more than maxLocksPerTxn=2 locks: "3".\n');
    const entries = readFileSync(history, 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(entries.map(({ txn, locks }) => `${txn} ${locks[0].key} ${locks[0].mode}`).sort()).toEqual([
      '1 5 X',
      '2 6 S',
      '4 =a,b X',
    ]);
  });

  it.each([
    [['4X4L'], 'is not a design name'],
    [['--set', 'slots=65'], 'from 1 to 64'],
    [['--set', 'probelimt=4'], 'Did you mean probeLimit?'],
    [['--set', 'slots'], 'takes KEY=VALUE'],
    [['--threads', '0'], 'from 1 to 64'],
    [['--engine', 'fast'], 'xstate, compiled'],
    [['--trace', 'no-such.csv'], 'no-such.csv'],
    [['--config', 'no-such.yaml'], 'no-such.yaml'],
    [['--history', 'no-such/h.jsonl'], 'no-such/h.jsonl'],
  ])('refuses %j in one line, with status 2', async (args, cause) => {
    const { status, stdout, stderr } = await lockloom(['run', ...args]);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/^lockloom: [^\n]*\n$/);
    expect(stderr).toContain(cause);
  });

  it('names a broken row that it meets while the threads are running', async () => {
    const rows = Array.from({ length: 30_000 }, (_, n) => `${n},${n},S\n`).join('');
    const trace = fileWith(`${rows}30000,1,maybe\n`);
    // Over long links the threads seldom wait for each other.
    const threads = [
      '--engine',
      'compiled',
      '--threads',
      '2',
      '--set',
      'linkCycles=1000',
      '--set',
      'slots=64',
      '--set',
      'queueDepth=256',
    ];
    const { status, stderr } = await lockloom(['run', '--trace', trace, ...threads]);
    expect(status).toBe(2);
    expect(stderr).toMatch(/^lockloom: .*trace\.csv\D+30001\b[^\n]*\n$/);
  });
});

it('prints the settings as tables', async () => {
  const { stdout } = await lockloom(['settings', '--markdown']);
  expect(stdout).toContain('| `nodes` | 1 | 1–128 |');
});
