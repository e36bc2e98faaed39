import { expect, it, onTestFinished, vi } from 'vitest';
import { autoEngine } from '../../src/cli/run/auto-engine.js';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { fileWith } from '../files/scratch.js';
import { lockloom, start } from '../support/command.js';

const HOT = { workload: 'ycsb', ycsbKeys: 20, policy: 'no-wait', backoffCycles: 8, txns: 300 };

it.each([
  ['xstate', 'the default run', {}],
  ['compiled', 'three times the default run', { txns: 1200 }],
  ['compiled', 'very many transactions', { txns: 50_000 }],
  ['xstate', 'many small transactions', { workload: 'ycsb', ycsbLocksPerTxn: 1, txns: 10_000 }],
  ['xstate', 'a contended run', HOT],
  ['compiled', 'the same with many retries', { ...HOT, retries: 200 }],
])('chooses %s for %s, and speaks only of the compiled engine', async (engine, _, settings) => {
  const write = vi.spyOn(process.stderr, 'write').mockImplementation(() => true);
  onTestFinished(() => write.mockRestore());
  expect(await autoEngine(resolveSettings(settings))).toBe(engine);
  expect(write).toHaveBeenCalledTimes(engine === 'compiled' ? 1 : 0);
});

it('judges a trace by what is read of it, and names the engine that ran', async () => {
  const trace = fileWith(Array.from({ length: 190_000 }, (_, n) => `${Math.floor(n / 50)},${n % 5000},S\n`).join(''));
  const run = ['run', '--trace', trace, '--threads', '1', '--no-diagnosis', '--json'];
  const [whole, part] = [await lockloom(run), await lockloom([...run, '--txns', '2', '--engine', 'auto'])];
  expect(whole.stderr).toBe('lockloom: This long run uses the compiled engine. The result is the same.\n');
  expect(JSON.parse(whole.stdout)).toMatchObject({ host: { engine: 'compiled' }, result: { txns: { total: 3800 } } });
  expect(JSON.parse(part.stdout)).toMatchObject({ host: { engine: 'xstate' }, result: { txns: { total: 8 } } });
});

it('takes nothing from a pipe to decide', async () => {
  const { child, ended } = start(['run', '--trace', '/dev/stdin', '--json']);
  child.stdin.end('1,5,X\n2,6,S\n');
  const { stdout, stderr } = await ended;
  expect(stderr).toContain('A pipe may be long');
  expect(JSON.parse(stdout)).toMatchObject({ host: { engine: 'compiled' }, result: { txns: { total: 2 } } });
});
