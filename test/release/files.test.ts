import { createHash } from 'node:crypto';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { folderWith } from '../files/scratch.js';
import { lockloom } from '../support/command.js';
import { expectReleasedResult, lostFields, PINS, released, rowsOf } from './released.js';
import { SWEEP, TRACE_RUN, TRACE_STATS, VECTORS } from './surface.mjs';

const ROWS = rowsOf(released('finished/results.jsonl'));

/** A copy of the released files, and the command run in it. */
function workInCopy() {
  const cwd = folderWith();
  cpSync(released(), cwd, { recursive: true });
  const succeed = async (...args) => {
    const { status, stdout, stderr } = await lockloom(args, { cwd });
    expect(status, stderr).toBe(0);
    return stdout;
  };
  return { at: (name) => join(cwd, name), succeed, json: async (...args) => JSON.parse(await succeed(...args)) };
}

function expectReleasedRows(path, count = ROWS.length) {
  const rows = rowsOf(path);
  expect(rows).toHaveLength(count);
  for (const row of rows) {
    const { result, ...rest } = ROWS[row.point];
    expect(row).toMatchObject(rest);
    expectReleasedResult(row.result, result);
  }
}

it('repeats a run from what its --json printed', async () => {
  const { json } = workInCopy();
  const then = JSON.parse(readFileSync(released('run.json'), 'utf8'));
  const now = await json('run', '--config', 'run.json', '--engine', 'compiled', '--check', '--json');
  expect(now).toMatchObject({ config: then.config, cost: then.cost, check: then.check });
  expectReleasedResult(now.result, then.result);
  expect(lostFields(now, then)).toEqual([]);
});

it('reads a generated trace', async () => {
  const { json } = workInCopy();
  expectReleasedResult((await json(...TRACE_RUN)).result, PINS.traceResult);
  expect(await json(...TRACE_STATS)).toMatchObject(PINS.traceStats);
});

it.each([
  ['finished', 4],
  ['half-finished', 2],
])('reports on a %s sweep', async (folder, points) => {
  const { at, succeed } = workInCopy();
  await succeed('report', folder, '--out', 'report.html', '--jsonl', 'rows.jsonl', '--csv', 'rows.csv');
  expectReleasedRows(at('rows.jsonl'), points);
  expect(readFileSync(at('report.html'), 'utf8')).toContain('<svg');
  const columnsOf = (path) => parse(readFileSync(path), { bom: true })[0];
  expect(columnsOf(at('rows.csv'))).toEqual(expect.arrayContaining(columnsOf(released('finished/results.csv'))));
});

it.each(['new', 'half-finished', 'finished'])('completes the released sweep in a %s folder', async (folder) => {
  const { at, json } = workInCopy();
  const summary = await json(...SWEEP, folder);
  expect(summary.points).toMatchObject(PINS.sweep.points);
  expect(lostFields(summary, PINS.sweep)).toEqual([]);
  expectReleasedRows(at(`${folder}/results.jsonl`));
});

it('writes the released vectors', async () => {
  const { at, json } = workInCopy();
  const { ok } = await json(...VECTORS, 'vectors.jsonl');
  const sha256 = createHash('sha256')
    .update(readFileSync(at('vectors.jsonl')))
    .digest('hex');
  expect({ ok, sha256 }).toEqual(PINS.vectors);
});
