// Fits the timing defaults of src/protocol/settings.ts; docs/evidence/reproduction.md gives the method.
// Usage: npm run build && node scripts/fit.mjs [fpga|cpu]

import { meanOf } from '../dist/explore/figures.js';
import { FITTED_SPLITS } from '../dist/explore/paper/barthels.js';
import { Measurements } from '../dist/explore/paper/measurements.js';
import { FIGURES } from '../dist/explore/paper/published.js';
import { asMeasured } from '../dist/explore/paper/setups.js';
import { withPool } from '../dist/explore/pool.js';

/** `reproduce` counts its seeds from 1 and never gets this far. */
const FIRST_SEED = 1001;
const SEEDS = 10;
/** The runs on the board are long, and differ little from seed to seed. */
const BOARD_SEED_FACTOR = 0.3;
const MOST_ROUNDS = 5;

/** A knob sets its settings to one value. `start` is the guess before any fitting, and `probe` the step for a slope. */
const FPGA = {
  knobs: [
    { settings: ['loadCyclesPerLock'], start: 33, min: 1, max: 50, step: 1, probe: 4 },
    { settings: ['sendCycles', 'receiveCycles'], start: 5, min: 1, max: 8, step: 1, probe: 2 },
  ],
  figures: ['txns-2c2l-4a8t', 'aborts-4c1l', '1a4t-over-1a2t'],
};

/** The guess before any fitting, in nanoseconds. The network's latency is the default of `cpu` in protocol/network.ts. */
const CPU_START = { cpuSendNs: 200, cpuDataNs: 400, cpuSignalNs: 10_000, cpuBeginNs: 2400, networkLatencyNs: 2000 };
/** One cycle at the default clock. */
const CPU_STEP_NS = 8;
/** Each warehouse's deck of 23 transactions is dealt so often: for the split of the time, and for its slopes. */
const CPU_DECKS = { split: 10, slope: 2 };
const CPU_ROUNDS = 3;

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
async function fitFpga(pool) {
  const { knobs, figures: ids } = FPGA;
  const figures = ids.map((id) => ({
    seedFactor: BOARD_SEED_FACTOR,
    ...FIGURES.find((figure) => figure.id === id && figure.fitted),
  }));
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

/** By how many microseconds each phase of the two fitted runs is too long, for each set of costs. */
async function splitErrors(pool, points, decks) {
  const runs = Object.entries(FITTED_SPLITS);
  const settingsOf = (costs) =>
    runs.map(([nodes]) => asMeasured(nodes, 64, { ...costs, seed: FIRST_SEED, txns: (decks * 23 * 4) / nodes }));
  const outcomes = await pool.run(points.flatMap(settingsOf));
  return points.map((_, p) =>
    runs.flatMap(([, split], r) => {
      const { run, error } = outcomes[p * runs.length + r];
      if (!run) throw new Error(error);
      const { splitCycles } = run.result.baseline;
      return Object.entries(split).map(([phase, measured]) => splitCycles[phase] / run.config.clockMHz - measured);
    }),
  );
}

/** Least squares. The time is nearly linear in each cost, so the slopes are measured once and solved cost by cost. */
async function fitCpu(pool) {
  const names = Object.keys(CPU_START);
  const probes = names.map((name) => ({ ...CPU_START, [name]: 2 * CPU_START[name] }));
  const [unmoved, ...moved] = await splitErrors(pool, [CPU_START, ...probes], CPU_DECKS.slope);
  const slopes = moved.map((errors, n) => errors.map((error, e) => (error - unmoved[e]) / CPU_START[names[n]]));
  const dot = (a, b) => a.reduce((total, value, e) => total + value * b[e], 0);
  const costs = { ...CPU_START };
  const visited = [];
  for (let round = 0; round < CPU_ROUNDS; round++) {
    let [errors] = await splitErrors(pool, [costs], CPU_DECKS.split);
    visited.push({ costs: { ...costs }, misfit: dot(errors, errors) });
    console.error(JSON.stringify(costs), ...errors.map((error) => error.toFixed(2)));
    for (let turn = 0; turn < 100 * names.length; turn++) {
      const [name, slope] = [names[turn % names.length], slopes[turn % names.length]];
      const steps = Math.round(-dot(slope, errors) / dot(slope, slope) / CPU_STEP_NS);
      const change = Math.max(-costs[name], steps * CPU_STEP_NS);
      costs[name] += change;
      errors = errors.map((error, e) => error + change * slope[e]);
    }
  }
  return leastBy(visited, (visit) => visit.misfit).costs;
}

const FITS = { fpga: fitFpga, cpu: fitCpu };
const platforms = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(FITS);
if (!platforms.every((platform) => Object.hasOwn(FITS, platform))) {
  console.error('Usage: node scripts/fit.mjs [fpga|cpu]');
  process.exit(2);
}
const defaults = {};
await withPool({}, async (pool) => {
  for (const platform of platforms) Object.assign(defaults, await FITS[platform](pool));
});
console.log(JSON.stringify(defaults, null, 2));
