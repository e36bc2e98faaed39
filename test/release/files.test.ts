import { createHash } from 'node:crypto';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../files/scratch.js';
import { lockloom } from '../support/command.js';
import { SAVED_RUNS, SWEEPS, savingRun } from './cases-0.2.mjs';
import {
  AS_RELEASED,
  expectReleasedResult,
  expectResultOf02,
  lostFields,
  PINS,
  PINS_0_2,
  released,
  rowsOf,
} from './released.js';
import { SWEEP, TRACE_RUN, TRACE_STATS, VECTORS } from './surface.mjs';

const ROWS = rowsOf(released('finished/results.jsonl'));

/** A copy of the released files, and the command run in it. */
function workInCopy(version = '0.1.0') {
  const cwd = folderWith();
  cpSync(released('', version), cwd, { recursive: true });
  cpSync(new URL('user/module.ts', import.meta.url), join(cwd, 'module.ts'));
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
  const summary = await json(...SWEEP, folder, ...(folder === 'new' ? AS_RELEASED : []));
  expect(summary.points).toMatchObject(PINS.sweep.points);
  expect(lostFields(summary, PINS.sweep)).toEqual([]);
  expectReleasedRows(at(`${folder}/results.jsonl`));
});

it('writes the released vectors', async () => {
  const { at, json } = workInCopy();
  // The vectors do not depend on the part that is checked, and the last --only counts.
  const { ok } = await json(...VECTORS, 'vectors.jsonl', '--only', 'random', '--runs', '1');
  const sha256 = createHash('sha256')
    .update(readFileSync(at('vectors.jsonl')))
    .digest('hex');
  expect({ ok, sha256 }).toEqual(PINS.vectors);
});

describe('what 0.2.0 wrote', () => {
  const saved = (name) => released(name, '0.2.0');

  function expectRowsOf(sweep, path) {
    const rows = rowsOf(path);
    expect(rows).toHaveLength(4);
    for (const row of rows) {
      const { result, lockloom, ...rest } = rowsOf(saved(`${sweep}/results.jsonl`))[row.point];
      expect(row).toMatchObject(rest);
      expectResultOf02(row.result, result);
    }
  }

  /** Scripts read these by position, with `cut` or awk. */
  function expectColumnsOf(sweep, path) {
    const then = parse(readFileSync(saved(`${sweep}/results.csv`)));
    const now = parse(readFileSync(path)).map((line) => line.slice(0, then[0].length));
    expect(now[0]).toEqual(then[0]);
    const withoutVersion = (line) => line.toSpliced(then[0].indexOf('lockloom'), 1);
    expect(now.map(withoutVersion)).toEqual(then.map(withoutVersion));
  }

  it.each(Object.keys(SAVED_RUNS))('repeats the run of a %s, with its history and its findings', async (name) => {
    const { at, json } = workInCopy('0.2.0');
    const then = JSON.parse(readFileSync(saved(`runs/${name}.json`), 'utf8'));
    const now = await json(...savingRun('history.jsonl'), '--config', `runs/${name}.json`, ...SAVED_RUNS[name].flags);
    const { result, host, diagnosis, ...rest } = then;
    expect(now).toMatchObject(rest);
    expectResultOf02(now.result, result);
    const { problems, advice, noAdvice, considered, ...findings } = diagnosis;
    expect(now.diagnosis).toMatchObject(findings);
    expect(lostFields(now, then)).toEqual([]);
    expect(rowsOf(at('history.jsonl'))).toMatchObject(rowsOf(saved(`runs/${name}.jsonl`)));
  });

  it.each(Object.keys(SWEEPS))('gives the sweep of %s again, with its columns in their order', async (sweep) => {
    const { at, json } = workInCopy('0.2.0');
    const summary = await json(...SWEEPS[sweep], 'new', ...AS_RELEASED);
    expect(lostFields(summary, PINS_0_2.sweeps[sweep])).toEqual([]);
    expectRowsOf(sweep, at('new/results.jsonl'));
    expectColumnsOf(sweep, at('new/results.csv'));
  });

  it.each(Object.keys(SWEEPS))('reports on the saved sweep of %s', async (sweep) => {
    const { at, succeed } = workInCopy('0.2.0');
    await succeed('report', sweep, '--out', 'report.html', '--jsonl', 'rows.jsonl', '--csv', 'rows.csv');
    expectRowsOf(sweep, at('rows.jsonl'));
    expectColumnsOf(sweep, at('rows.csv'));
    expect(readFileSync(at('report.html'), 'utf8')).toContain('<svg');
  });

  it('completes a half-finished sweep', async () => {
    const { at, json } = workInCopy('0.2.0');
    await json(...SWEEPS.clusters, 'half-finished');
    expectRowsOf('clusters', at('half-finished/results.jsonl'));
    expectColumnsOf('clusters', at('half-finished/results.csv'));
  });
});
