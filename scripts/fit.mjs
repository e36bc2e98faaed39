// Fits the timing defaults of src/protocol/settings.ts; docs/reproduction.md gives the method.
// Usage: npm run build && node scripts/fit.mjs [fpga|cpu]

import { meanOf } from '../dist/explore/figures.js';
import { Measurements } from '../dist/explore/paper/measurements.js';
import { FIGURES } from '../dist/explore/paper/published.js';
import { withPool } from '../dist/explore/pool.js';

/** `reproduce` counts its seeds from 1 and never gets this far. */
const FIRST_SEED = 1001;
const SEEDS = 15;
const MOST_ROUNDS = 5;

/** A knob sets its settings to one value. `start` is the guess before any fitting, and `probe` the step for a slope. */
const FITS = {
  fpga: {
    knobs: [
      { settings: ['loadCyclesPerLock'], start: 33, min: 1, max: 50, step: 1, probe: 4 },
      { settings: ['sendCycles', 'receiveCycles'], start: 5, min: 1, max: 8, step: 1, probe: 2 },
    ],
    figures: ['txns-2c2l-4a8t', 'aborts-4c1l', '1a4t-over-1a2t'],
  },
  cpu: {
    // A step is one cycle at the default clock.
    knobs: [{ settings: ['cpuMessageNs'], start: 200, min: 16, max: 2000, step: 8, probe: 40 }],
    figures: ['txns-cpu-4l2a-1m'],
  },
};

function settingsAt(knobs, point) {
  return Object.fromEntries(knobs.flatMap(({ settings }, k) => settings.map((name) => [name, point[k]])));
}

/** Every point that the knobs allow. */
function gridOf(knobs) {
  return knobs.reduce(
    (points, { min, max, step }) =>
      points.flatMap((point) => Array.from({ length: (max - min) / step + 1 }, (_, n) => [...point, min + n * step])),
    [[]],
  );
}

/** The sum of squared errors, each in half-widths of its figure's tolerance. */
function misfit(figures, values) {
  return figures.reduce((total, { published, tolerance }, f) => {
    const [low, high] = tolerance.accepts([published, published]);
    return total + ((values[f] - published) / ((high - low) / 2)) ** 2;
  }, 0);
}

function leastBy(items, cost) {
  return items.reduce((best, item) => (cost(item) < cost(best) ? item : best));
}

/** Newton's method on a grid: measure the slopes, go to the point that they say is best, and stop at one seen before. */
async function fit(pool, { knobs, figures: ids }) {
  const figures = ids.map((id) => FIGURES.find((figure) => figure.id === id && figure.fitted));
  const measure = async (point) => {
    const overrides = settingsAt(knobs, point);
    const runs = await new Measurements({ firstSeed: FIRST_SEED, seeds: SEEDS, overrides }).take(pool, figures);
    const values = figures.map((figure) => meanOf(runs.valuesOf(figure)));
    console.error(JSON.stringify(overrides), ...ids.map((id, f) => `${id}=${Number(values[f].toPrecision(4))}`));
    return values;
  };

  const visited = [];
  let point = knobs.map(({ start }) => start);
  while (visited.length < MOST_ROUNDS && !visited.some((visit) => String(visit.point) === String(point))) {
    const here = point;
    const values = await measure(here);
    visited.push({ point: here, values });
    const slopes = [];
    for (const [k, { probe }] of knobs.entries()) {
      const probed = await measure(here.with(k, here[k] + probe));
      slopes.push(probed.map((value, f) => (value - values[f]) / probe));
    }
    const expectedAt = (there) =>
      values.map((value, f) => slopes.reduce((total, slope, k) => total + slope[f] * (there[k] - here[k]), value));
    point = leastBy(gridOf(knobs), (there) => misfit(figures, expectedAt(there)));
  }
  return settingsAt(knobs, leastBy(visited, ({ values }) => misfit(figures, values)).point);
}

const platforms = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(FITS);
if (!platforms.every((platform) => Object.hasOwn(FITS, platform))) {
  console.error('Usage: node scripts/fit.mjs [fpga|cpu]');
  process.exit(2);
}
const defaults = {};
await withPool({}, async (pool) => {
  for (const platform of platforms) Object.assign(defaults, await fit(pool, FITS[platform]));
});
console.log(JSON.stringify(defaults, null, 2));
