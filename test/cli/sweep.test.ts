import { existsSync, mkdirSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { parseHTML } from 'linkedom';
import { describe, expect, it, vi } from 'vitest';
import { folderWith } from '../files/scratch.js';
import { lockloom, start } from '../support/command.js';

const SWEEP = ['sweep', '2C2L', '--vary', 'txnAgents=1,2,4', '--vary', 'slots=2,8', '--seeds', '3', '--txns', '40'];
const TINY = ['sweep', '1C1L-1A2T', '--vary', 'slots=1,2', '--txns', '3', '--threads', '1'];
const read = (...path) => readFileSync(join(...path), 'utf8');
const rowsIn = (folder) => ['results.csv', 'results.jsonl', 'report.html'].map((name) => read(folder, name));

/** Plot numbers its markers through a whole process, so pages are alike only if each has a process of its own. */
const alone = (args, options = undefined) => start(args, options).ended;

let straight = null;
async function straightRows() {
  if (!straight) {
    const out = folderWith();
    expect((await alone([...SWEEP, '--out', out])).status).toBe(0);
    straight = rowsIn(out);
    expect(parse(straight[0], { columns: true })).toHaveLength(18);
  }
  return straight;
}

describe('a sweep gives the files of one straight run', () => {
  it.each([
    ['SIGKILL', null],
    ['SIGINT', 130],
  ])('after %s half-way, doing only what is missing', async (signal, status) => {
    const out = folderWith();
    const journal = join(out, 'points', 'shard-1-of-1.log');
    const { child, ended } = start([...SWEEP, '--out', out, '--threads', '1']);
    await vi.waitFor(() => expect(read(journal).split('\n').length).toBeGreaterThan(5), {
      timeout: 60_000,
      interval: 5,
    });
    child.kill(signal);
    const interrupted = await ended;
    expect(interrupted.status).toBe(status);
    if (signal === 'SIGINT') expect(interrupted.stderr).toMatch(/\d+ of 18 points saved.*run\s+the\s+same\s+command/s);
    truncateSync(journal, Buffer.byteLength(read(journal)) - 10);
    const saved = read(journal).split('\n').length - 2;
    expect(saved).toBeLessThan(17);

    const resumed = await alone([...SWEEP, '--out', out, '--threads', '1']);
    expect(resumed.stderr).toContain(`${saved} of 18 points are done already`);
    expect(read(journal).trim().split('\n')).toHaveLength(18 + 1);
    expect(rowsIn(out)).toEqual(await straightRows());
  });

  it('when merged from three shards, and names the one that is missing', async () => {
    const root = folderWith();
    const [a, b, c] = ['a', 'b', 'c'].map((name) => join(root, name));
    for (const [n, out] of [a, b, c].entries())
      await lockloom([...SWEEP, '--out', out, '--shard', `${n + 1}/3`, '--threads', '1']);
    const partial = await lockloom(['report', a, c, '--json']);
    expect(partial.stderr).toContain('Missing 6 of 18 points: shard 2/3.');
    expect(JSON.parse(partial.stdout).missingShards).toEqual([{ shard: '2/3', missing: 6, points: 6 }]);
    expect(read(a, 'report.html')).toContain('shard 2/3');

    const empty = join(root, 'empty');
    mkdirSync(empty);
    const early = await lockloom(['report', empty, a, c]);
    expect(early).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/No shard has started in\s.*empty.*shard 2\/3/s),
    });
    expect(readdirSync(empty)).toEqual([]);
    expect((await lockloom(['report', empty])).status).toBe(2);

    const files = ['--out', 'report.html', '--csv', 'results.csv', '--jsonl', 'results.jsonl'];
    expect(await alone(['report', c, a, b, ...files], { cwd: root })).toMatchObject({ status: 0, stderr: '' });
    expect(rowsIn(root)).toEqual(await straightRows());
  });
});

it('refuses a folder with a different sweep or with files of its own, and changes nothing there', async () => {
  const [out, other] = [folderWith(), folderWith()];
  await lockloom([...TINY, '--out', out]);
  await lockloom([...TINY, '--seed', '2', '--out', other]);
  const before = rowsIn(out);
  const refusals = [
    await lockloom([...TINY, '--clock', '250', '--out', out]),
    await lockloom(['report', out, other]),
    await lockloom(['report', out, '--out', join(out, 'sweep.json')]),
    await lockloom([...TINY, '--out', folderWith({ 'results.csv': 'mine' })]),
  ];
  expect(refusals.map(({ status }) => status)).toEqual([2, 2, 2, 2]);
  expect(refusals.map(({ stderr }) => stderr)).toEqual(
    ['its clockMHz is 125, not 250', 'its seed is 2, not 1', 'an input of this command', 'would be replaced'].map(
      (text) => expect.stringContaining(text),
    ),
  );
  expect(rowsIn(out)).toEqual(before);

  writeFileSync(join(out, 'sweep.json'), '{"format":2}');
  expect((await lockloom(['report', out])).stderr).toContain('it has format 2');
});

it("reports a failed point and runs the rest; a trace's name stays text in the CSV and the page", async () => {
  const name = '=cmd|<img src=x onerror=alert(1)>.csv';
  const cwd = folderWith({ [name]: '1,5,X\n2,6,S\n', 'broken.csv': '1,5,X\n2,6,Q\n' });
  const { status, stderr } = await lockloom(['sweep', '--vary', `trace=broken.csv,${name}`, '--out', 'out'], { cwd });
  expect(status).toBe(1);
  expect(stderr).toMatch(/1 point failed \(trace=broken.csv\): broken.csv, line 2/);
  expect(parse(read(cwd, 'out/results.csv'), { columns: true })).toMatchObject([{ trace: `'${name}`, committed: '2' }]);
  const { document } = parseHTML(read(cwd, 'out/report.html'));
  expect(document.querySelectorAll('img, script, link')).toHaveLength(0);
  expect(document.querySelector('strong').textContent).toBe(`trace=${name}`);
  expect(document.querySelectorAll('figure > svg')).toHaveLength(8);
});

it.each([
  [['--vary', 'slots=1..64', '--vary', 'probeLimit=1..1024', '--seeds', '2'], 'above the limit of 100,000'],
  [['--vary', 'slots=2', '--vary', 'design=1A4T'], 'slots is varied by both'],
  [['16C16L', '--vary', 'tableEntries=1K,1M'], 'With tableEntries=1048576: channels × lockAgents'],
  [['--shard', '4/3'], 'There is no shard 4/3'],
  [['--trace', 'absent.csv'], 'absent.csv'],
])('refuses %j before it writes anything', async (flags, message) => {
  const cwd = folderWith();
  const { status, stderr } = await lockloom(['sweep', ...flags, '--out', 'out'], { cwd });
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(readdirSync(cwd)).toEqual([]);
});

it('takes the mended trace in the folder of a sweep whose every point was refused', async () => {
  const cwd = folderWith({ 't.csv': '1,5,X\n2,6,Q\n' });
  const command = ['sweep', '--trace', 't.csv', '--vary', 'slots=1,2', '--threads', '1', '--out', 'out'];
  expect((await lockloom(command, { cwd })).status).toBe(2);
  expect(existsSync(join(cwd, 'out/sweep.json'))).toBe(false);
  writeFileSync(join(cwd, 't.csv'), '1,5,X\n');
  expect((await lockloom(command, { cwd })).status).toBe(0);
});
