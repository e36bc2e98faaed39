import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Measurements } from '../../../src/explore/paper/measurements.js';
import { FIGURES } from '../../../src/explore/paper/published.js';
import { compare } from '../../../src/explore/paper/reproduction.js';
import { withPool } from '../../../src/explore/pool.js';

const figure = (id) => FIGURES.find((candidate) => candidate.id === id);

const FITTED_BY_SCRIPT = ['txns-2c2l-4a8t', 'aborts-4c1l', '1a4t-over-1a2t', 'time-1n-64w-wait', 'time-4n-64w-wait'];

it('calls no figure a prediction that a cost was fitted on', () => {
  const bases = [...FITTED_BY_SCRIPT, 'txns-cpu-4l2a-1m'].map((id) => compare(figure(id), [1]).basis);
  expect(new Set(bases)).toEqual(new Set(['fitted']));
});

it.each(['txns-cpu-16l16a-256k', '2c2l-4a8t-over-cpu-16l16a-64k'])(
  'does not judge %s, whose threads shared cores',
  (id) => {
    expect(compare(figure(id), [1])).toMatchObject({ basis: 'outside the model', tolerance: null, met: null });
  },
);

it.each([
  ['txns-2c2l-2a2t', [108_000, 110_000], true, 109_000 - 120_840],
  ['txns-2c2l-2a2t', [108_000], false, 108_000 - 120_840],
  ['locks-2c2l-2a2t', [6.5e6], true, 0],
  ['locks-2c2l-2a2t', [7.5e6], false, 0.8e6],
  ['aborts-1a2t', [0.006], true, 0.0047],
  ['aborts-1c1l', [0.11], false, -0.0706],
])('judges %s at %j', (id, values, met, difference) => {
  expect(compare(figure(id), values)).toMatchObject({ met, difference: expect.closeTo(difference, 6) });
});

it('still meets the fitted figures with the default settings', async () => {
  const fitted = FITTED_BY_SCRIPT.map(figure);
  const runs = await withPool({}, (pool) =>
    new Measurements({ firstSeed: 1, seeds: 2, overrides: {} }).take(pool, fitted),
  );
  expect(fitted.map((each) => compare(each, runs.valuesOf(each)).met)).toEqual([true, true, true, true, true]);
});

it('keeps the published figures out of the model', () => {
  const source = new URL('../../../src/', import.meta.url);
  const model = readdirSync(source, { recursive: true }).filter((path) =>
    /^(protocol|kernel|memory|machines|interconnect|actors|workloads|emulation)\b.*\.ts$/.test(path),
  );
  expect(model.length).toBeGreaterThan(50);
  expect(model.filter((path) => /from '[^']*explore\//.test(readFileSync(new URL(path, source), 'utf8')))).toEqual([]);
});
