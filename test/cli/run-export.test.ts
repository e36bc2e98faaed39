import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderWith } from '../files/scratch.js';
import { lockloom } from '../support/command.js';

const run = (cwd, ...args) =>
  lockloom(['run', '1C1L-1A2T', '--engine', 'compiled', '--txns', '60', '--no-diagnosis', ...args], { cwd });
const times = (cwd) =>
  readFileSync(join(cwd, 'a.vcd'), 'utf8')
    .match(/^#\d+/gm)
    .map((time) => time.slice(1) / 8000);

it('stops after a default number of cycles and says so, unless --to is given', async () => {
  const cwd = folderWith();
  const cut = await run(cwd, '--vcd', 'a.vcd', '--timeline', 'a.json', '--from', '1,000');
  expect(cut.stderr).toMatch(/a\.vcd holds only cycles 1,000 to 51,000 of .* --to end/);
  expect([times(cwd)[0], times(cwd).at(-1)]).toEqual([1000, 51_000]);
  expect(JSON.parse(readFileSync(join(cwd, 'a.json'), 'utf8')).otherData.format).toBe(1);
  const whole = await run(cwd, '--vcd', 'a.vcd', '--to', 'end', '--json');
  expect(whole.stderr).toBe('');
  expect(times(cwd).at(-1)).toBeGreaterThan(JSON.parse(whole.stdout).result.cycles);
});

it('says so where the run ends before the range', async () => {
  expect((await run(folderWith(), '--vcd', 'a.vcd', '--from', '999999999999')).stderr).toContain('before --from');
});

it.each([
  ['--vcd a --timeline ./a', '--timeline and --vcd name the same file'],
  ['--vcd link --history kept', '--history and --vcd name the same file'],
  ['--from 5', 'give one of those too'],
  ['--vcd a --from 5 --to 5', '--to (5) must be above --from (5)'],
  ['--timeline a --vcd missing/b', 'does not exist'],
])('refuses %s and writes nothing', async (args, message) => {
  const cwd = folderWith({ kept: 'kept' });
  symlinkSync('kept', join(cwd, 'link'));
  expect(await run(cwd, ...args.split(' '))).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(readdirSync(cwd)).toEqual(['kept', 'link']);
});
