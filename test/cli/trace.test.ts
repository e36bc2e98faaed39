import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it, vi } from 'vitest';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { workloadFor } from '../../src/workloads/open-workload.js';
import { fileWith, folderWith } from '../files/scratch.js';
import { take } from '../workloads/feeds.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const trace = (args: string[], input?: string) =>
  spawnSync(process.execPath, [MAIN, 'trace', ...args], { encoding: 'utf8', input });
const feedOf = async (settings) => (await workloadFor(resolveSettings(settings))).open(1)[0];

describe('trace generate', () => {
  it.each([
    ['tpcc', 'out.csv.gz'],
    ['ycsb', 'out.csv'],
  ])('writes %s to %s so that it reads back the same', async (workload, name) => {
    const out = join(folderWith(), name);
    const { stdout } = trace([
      'generate',
      '--workload',
      workload,
      '--seed',
      '7',
      '--txns',
      '1001',
      '--out',
      out,
      '--json',
    ]);
    const generated = await take(await feedOf({ workload, seed: 7 }), 1001);
    expect(JSON.stringify(await take(await feedOf({ trace: [out] })))).toBe(JSON.stringify(generated));
    expect(JSON.parse(stdout)).toMatchObject({
      format: 1,
      txns: 1001,
      locks: generated.flatMap(({ locks }) => locks).length,
    });
    expect(readFileSync(out)[0] === 0x1f).toBe(name.endsWith('.gz'));
  });

  it('names the size of a warehouse, which the file cannot hold, and a setting without effect', async () => {
    const out = join(folderWith(), 'out.csv');
    const settings = ['--set', 'isolation=read-committed', '--set', 'ycsbSkew=1'];
    const { stdout, stderr } = trace(['generate', '--txns', '2', '--out', out, ...settings]);
    const { keysPerPartition } = await workloadFor(resolveSettings({ isolation: 'read-committed' }));
    expect(stdout).toContain(`--set keysPerPartition=${keysPerPartition}.`);
    expect(stderr).toContain('ycsbSkew has no effect');
  });

  it('keeps its summary out of a trace on standard output', () => {
    const { stdout, stderr } = trace(['generate', '--workload', 'ycsb', '--txns', '2', '--out', '/dev/stdout']);
    expect(stdout).toMatch(/^([12],\d+,[SX],ycsb\n){32}$/);
    expect(stderr).toContain('Wrote 2 transactions');
  });

  it('leaves the earlier file and nothing else after Ctrl-C', async () => {
    const folder = folderWith({ 'out.csv': 'earlier' });
    const child = spawn(process.execPath, [
      MAIN,
      'trace',
      'generate',
      '--txns',
      '1m',
      '--out',
      join(folder, 'out.csv'),
    ]);
    await vi.waitFor(() => expect(readdirSync(folder)).toHaveLength(2), { timeout: 60_000 });
    child.kill('SIGINT');
    expect((await once(child, 'exit'))[0]).toBe(130);
    expect(readdirSync(folder)).toEqual(['out.csv']);
    expect(readFileSync(join(folder, 'out.csv'), 'utf8')).toBe('earlier');
  });
});

describe('trace stats', () => {
  const rows = '1,5,S,a\n1,6,X,a\n1,7,X,a\n2,5,IS,a\n3,5,S,b\x1b\n3,5,X,b\n3,6,X,b\n4,9,S,a\n';

  it('counts rows, and distinct keys against the limit', () => {
    expect(JSON.parse(trace(['stats', fileWith(rows), '--set', 'maxLocksPerTxn=2', '--json']).stdout)).toMatchObject({
      format: 1,
      txns: 4,
      locks: 8,
      locksPerTxn: { mean: 2, min: 1, p50: 1, p90: 3, max: 3 },
      modes: { IS: 1, S: 3, X: 4, IX: 0 },
      types: [
        { type: 'a', txns: 3, locks: 5 },
        { type: 'b\x1b', txns: 1, locks: 3 },
      ],
      tooLarge: 1,
      distinctKeys: 4,
      sharedKeys: 2,
      files: [{ format: 'four-column', compression: null, txns: 4, locks: 8 }],
    });
  });

  it('reads standard input, and prints no control characters', () => {
    const { stdout } = trace(['stats', '/dev/stdin'], rows);
    expect(stdout).toMatch(/Lock requests +8\n/);
    expect(stdout).toContain('b\\u001b');
  });

  it('answers a broken row with one line and status 2', () => {
    const path = fileWith('1,5,S\n1,,S\n');
    expect(trace(['stats', path])).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(`^lockloom:\\s+${path}, line 2:\\s+The\\s+key\\s+is\\s+empty.\n$`),
    });
  });
});
