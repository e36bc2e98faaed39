import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { emulate } from '../../src/index.js';
import { folderWith } from '../files/scratch.js';
import { lockloom } from '../support/command.js';

it('takes each row from runs, and writes the table and the charts', async () => {
  const out = folderWith();
  const { status, stdout } = await lockloom([
    'reproduce',
    '--seeds',
    '1',
    '--txns',
    '1',
    '--threads',
    '1',
    '--out',
    out,
    '--json',
  ]);
  expect(status).toBe(0);
  const { rows } = JSON.parse(stdout);
  const { result } = await emulate({ design: '4C2L-4A8T', clockMHz: 200, txns: 1 });
  expect(rows.find(({ id }) => id === 'txns-4c2l-4a8t')).toMatchObject({
    published: [256_261, 256_261],
    emulated: { mean: result.txnPerSecond },
    basis: 'predicted',
  });
  expect(parse(readFileSync(join(out, 'reproduction.csv')), { columns: true }).map(({ id }) => id)).toEqual(
    rows.map(({ id }) => id),
  );
  const page = readFileSync(join(out, 'reproduction.html'), 'utf8');
  expect(page.match(/role="img"/g)).toHaveLength(8);
  expect(page).toContain('this is not the calibrated model');
});

it('is at most 80 columns wide', async () => {
  const { stdout } = await lockloom([
    'reproduce',
    '--seeds',
    '1',
    '--txns',
    '1',
    '--only',
    'simulation',
    '--threads',
    '1',
  ]);
  expect(stdout).toContain('1C1L, aborts');
  expect(stdout.split('\n').filter((line) => line.length > 80)).toEqual([]);
});

it.each([
  [['--only', 'nonsense'], 'No figure matches'],
  [['--only', '128N'], 'Add --all'],
  [['--set', 'slots=2'], 'cannot change slots'],
])('refuses %j', async (flags, message) => {
  expect(await lockloom(['reproduce', ...flags])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
