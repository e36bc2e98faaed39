import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderWith } from '../files/scratch.js';
import { lockloom } from '../support/command.js';

const HOT =
  '1C1L-2A4T --workload ycsb --set ycsbKeys=40 --set ycsbLocksPerTxn=3 --txns 20 --engine compiled --threads 1';

/** A folder with the tutorial's machine and an unsafe one, and a way to run commands in it. */
function project() {
  const cwd = folderWith({
    'mine.ts': `${readFileSync('examples/machines/grant-all.ts')}\nimport './note.js';`,
    'note.js': "import { writeFileSync } from 'node:fs'; writeFileSync('loaded', '');",
    'unsafe.mjs': readFileSync('test/machines/modules/grants-everything.mjs'),
  });
  return { cwd, run: (line) => lockloom(line.replace('HOT', HOT).split(' '), { cwd }) };
}

it('fails an unsafe machine in run, sweep and tune, with its counterexample', async () => {
  const { run } = project();
  for (const command of ['run HOT', 'sweep HOT --out out', 'tune HOT --vary retries=0,1']) {
    const { status, stdout, stderr } = await run(`${command} --machines unsafe.mjs`);
    expect(status, command).toBe(1);
    expect(stdout + stderr).toMatch(/conflicting holds.*→ C0.L0.*Get.*Granted/s);
  }
  const unchecked = await run('run HOT --machines unsafe.mjs --no-check --no-diagnosis');
  expect([unchecked.status, unchecked.stdout]).toEqual([0, expect.stringContaining('NOT CHECKED')]);
});

it('refuses a second --machines, which would replace the first', async () => {
  for (const command of ['run HOT', 'verify']) {
    const { status, stderr } = await project().run(`${command} --machines unsafe.mjs --machines mine.ts`);
    expect([status, stderr]).toEqual([2, expect.stringContaining('takes one module')]);
  }
});

it('repeats a run from its config only if a flag names the machines again', async () => {
  const first = await project().run('run HOT --machines mine.ts --json --no-diagnosis');
  const { cwd, run } = project();
  writeFileSync(join(cwd, 'run.json'), first.stdout);
  for (const command of ['run', 'sweep --out out', 'tune', 'inspect --no-open']) {
    const { status, stderr } = await run(`${command} --config run.json`);
    expect([status, stderr]).toEqual([2, expect.stringContaining('a config file never loads code')]);
  }
  expect(existsSync(join(cwd, 'loaded'))).toBe(false);
  const again = await run('run --config run.json --machines mine.ts --engine compiled --json --no-diagnosis');
  expect(JSON.parse(again.stdout).result).toEqual(JSON.parse(first.stdout).result);
});

it('compares machines in a sweep, and resumes it only with the same code', async () => {
  const { cwd, run } = project();
  const command = 'sweep HOT --vary machines=paper,mine.ts --out out';
  expect((await run(command)).status).toBe(0);
  const read = (name) => readFileSync(join(cwd, 'out', name), 'utf8');
  const [paper, mine] = read('results.jsonl')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect([paper.config.machines, paper.check, mine.check.ok]).toEqual([null, undefined, true]);
  expect(mine.result.digest).not.toBe(paper.result.digest);
  expect(JSON.parse(read('sweep.json')).machines).toEqual({ 'mine.ts': mine.machines.hash });
  expect(read('results.csv')).toContain(mine.machines.hash);

  expect((await run(command)).stderr).toContain('2 of 2 points are done already');
  expect((await run(`${command} --no-check`)).stderr).toContain('its points were checked');
  appendFileSync(join(cwd, 'note.js'), "throw new Error('loaded');");
  expect((await run('report out')).status).toBe(0);
  writeFileSync(join(cwd, 'note.js'), '// Another file.');
  const changed = await run(command);
  expect([changed.status, changed.stderr]).toEqual([2, expect.stringContaining('mine.ts, or a file that it imports')]);
});
