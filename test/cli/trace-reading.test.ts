import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { emulate, sweep } from '../../dist/index.js';
import { fileWith, folderWith } from '../files/scratch.js';
import { lockloom, start } from '../support/command.js';

const ROWS = 'id,session,key,mode\n1,7,a,U\n2,7,b,U\n3,8,c,U\n4,8,d,Sch-S\n5,9,e,U\n6,10,f,U\n7,11,g,U\n';
const SETTINGS = { columns: 'txn=session', modes: 'U=X,Sch-S=skip' };
const FLAGS = ['--columns', SETTINGS.columns, '--modes', 'U=X', '--modes', 'Sch-S=skip'];
const QUICK = ['--engine', 'compiled', '--threads', '1'];
const SAID = [
  /Columns +txn=session, key=key, mode=mode/g,
  /Ignored +id/g,
  /Left out +Mode Sch-S/g,
  /warning: No key is shared/g,
];

const expectSaidOnce = ({ stdout, stderr }) =>
  expect(SAID.map((text) => (stdout + stderr).match(text)?.length)).toEqual([1, 1, 1, 1]);

describe('what a trace was read as', () => {
  it.each([
    [['trace', 'stats']],
    [['run', ...QUICK, '--trace']],
    [['tune', ...QUICK, '--vary', 'slots=1,2', '--trace']],
    [['reproduce', ...QUICK, '--only', 'board', '--seeds', '1', '--trace']],
  ])('is said once by %j', async (command) => {
    expectSaidOnce(await lockloom([...command, fileWith(ROWS), ...FLAGS]));
  });

  it('is said once by inspect', async () => {
    const { output } = start(['inspect', '--no-open', '--trace', fileWith(ROWS), ...FLAGS]);
    await vi.waitFor(() => expect(output.stderr).toContain('running'), { timeout: 60_000 });
    expectSaidOnce(output);
  });

  it('is said once by a sweep, and belongs to it', async () => {
    const out = join(folderWith(), 'sweep');
    const command = ['sweep', ...QUICK, '--vary', 'slots=1,2', '--out', out, '--trace', fileWith(ROWS)];
    expectSaidOnce(await lockloom([...command, ...FLAGS]));
    expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('--columns txn=session --modes U=X,Sch-S=skip');
    const other = await lockloom([...command, '--columns', 'txn=id', '--modes', SETTINGS.modes]);
    expect(other).toMatchObject({ status: 2, stderr: expect.stringContaining('txn=id') });
  });

  it('is in the JSON of a run, which repeats the run', async () => {
    const { stdout } = await lockloom(['run', ...QUICK, '--json', '--trace', fileWith(ROWS), ...FLAGS]);
    const { config, reading, result } = JSON.parse(stdout);
    expect(config).toMatchObject(SETTINGS);
    expect(reading.sources).toEqual([
      { format: 'header', files: 1, columns: { txn: ['session'], key: ['key'], mode: ['mode'] }, ignored: ['id'] },
    ]);
    const again = await lockloom(['run', ...QUICK, '--json', '--config', fileWith(stdout, 'run.json')]);
    expect(JSON.parse(again.stdout)).toMatchObject({ config, reading, result });
  });

  it('reaches a program', async () => {
    const settings = { ...SETTINGS, trace: fileWith(ROWS) };
    const [onWarning, onReading] = [vi.fn(), vi.fn()];
    const { reading } = await emulate(settings, { engine: 'compiled', threads: 1, onWarning });
    await sweep(settings, { vary: { slots: [1, 2] }, threads: 1, onWarning, onReading });
    expect(onReading.mock.calls).toEqual([[reading]]);
    expect(onWarning.mock.calls).toEqual([reading.warnings, reading.warnings]);
  });
});
