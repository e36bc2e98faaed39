import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { fileWith } from '../files/scratch.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const run = (...args) =>
  spawnSync(process.execPath, [MAIN, 'run', '--engine', 'compiled', ...args], { encoding: 'utf8' }).stdout;

it('adds a diagnosis to --json unless told not to, and leaves the result alone', () => {
  const [on, off] = [[], ['--no-diagnosis']].map((flags) => JSON.parse(run('--txns', '20', '--json', ...flags)));
  expect(on.diagnosis.phaseCycles.commit).toBe(on.result.slotCycles.committing);
  expect(off.diagnosis).toBeUndefined();
  expect(off.result).toEqual(on.result);
});

it('fits 80 columns on a contended run, and shows a key from a trace as text', () => {
  const key = `\x1b[2J\u202e${'k'.repeat(200)}`;
  const rows = Array.from({ length: 200 }, (_, n) => `${n},${key},X\n${n},other${n % 7},X\n${n},other${n % 5},S\n`);
  const report = run(
    '--trace',
    fileWith(`txn,lock,mode\n${rows.join('')}`),
    '--set',
    'tableEntries=1',
    '--set',
    'waitQueueEntries=9',
  );
  const lines = report.trimEnd().split('\n');
  expect(report).toContain('key \\u001b[2J\\u202e');
  expect(report).toContain('Try next     --set ');
  expect(lines.join('')).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
  expect(Math.max(...lines.slice(1).map((line) => line.length))).toBeLessThanOrEqual(80);
});

it('says that nothing could be tried on a pipe', () => {
  const args = [MAIN, 'run', '--engine', 'compiled', '--trace', '/dev/stdin'];
  const { stdout } = spawnSync(process.execPath, args, { encoding: 'utf8', input: '1,5,X\n2,6,X\n' });
  expect(stdout).toMatch(/No advice +No change could be tried: a pipe/);
});
