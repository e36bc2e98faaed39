import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { folderWith } from '../files/scratch.js';
import { lockloom, start } from '../support/command.js';

const page = readFileSync('docs/guides/machines-tutorial.md', 'utf8');
const blocks = (language) =>
  [...page.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, text]) => text);
const [[unchanged, finished], [config], [checked, table]] = ['ts', 'yaml', 'text'].map(blocks);
const [run, sweep, inspect, verify] = blocks('sh').map((line) => line.trim().split(' ').slice(2));
const folder = (machine) => folderWith({ 'grant-all.ts': machine, 'hot.yaml': config });

it('shows the example files as they are', () => {
  expect(finished).toBe(readFileSync('examples/machines/grant-all.ts', 'utf8'));
  expect(config).toBe(readFileSync('examples/machines/hot.yaml', 'utf8'));
});

it('prints what the page says', async () => {
  const cwd = folder(unchanged);
  const output = async (args) => (await lockloom(args, { cwd })).stdout;
  const digest = async (args) => /digest (\w+)/.exec(await output([...args, '--no-diagnosis']))[1];
  expect(await digest(run)).toBe(await digest(run.slice(0, -2)));
  writeFileSync(join(cwd, 'grant-all.ts'), finished);
  expect(await output(run)).toContain(checked);
  expect(await output(sweep)).toContain(table);
});

it('gives the inspector the new state', async () => {
  const { output } = start([...inspect, '--no-open', '--txns', '20'], { cwd: folder(finished) });
  await vi.waitUntil(() => output.stdout.includes('http://'), 60_000);
  const outline = await fetch(new URL('/api/frame?cycle=500&actor=C0.L0', output.stdout.trim()));
  expect(await outline.text()).toContain('scanWaiters');
});

it('verifies the machine, and not the broken one', async () => {
  const passed = await lockloom([...verify, '--runs', '10', '--json'], { cwd: folder(finished) });
  const leftOut = expect.stringContaining('left out wound-wait and acquire');
  const { ok, notes, safety, exhaustive, random } = JSON.parse(passed.stdout);
  expect([passed.status, ok, notes, random.runs]).toEqual([0, true, [leftOut], 10]);
  expect(Math.min(safety.paths, exhaustive.states)).toBeGreaterThan(1000);

  const broken = finished.replace(/waiterFits: .*/, 'waiterFits: () => true,');
  const { status, stdout } = await lockloom(verify, { cwd: folder(broken) });
  expect([status, stdout]).toEqual([1, expect.stringMatching(/held at once.*verify --machines grant-all.ts/s)]);
}, 300_000);
