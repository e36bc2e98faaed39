// Draws the charts of docs/evidence/findings-locking.md and prints its tables. Usage: npm run build && node scripts/findings-locking.mjs
import { writeFileSync } from 'node:fs';
import { grouped, percent } from '../dist/analysis/format.js';
import { meanOf } from '../dist/explore/figures.js';
import { curveChart } from '../dist/explore/html/charts.js';
import { svgFile } from '../dist/explore/html/plot.js';
import { markdownTable } from '../dist/explore/text-table.js';
import { emulate, hardwareCost } from '../dist/index.js';

const SEEDS = [1, 2, 3];
const FPGA = { retries: 1000, tableEntries: 16384 };
const CPU = { retries: 1000, platform: 'cpu', design: '4C4L-16A1T', mapping: 'exact' };
const NO_TIMER = { timeoutCycles: 2 ** 30, cpuTimeoutMs: 100 };

const save = (name, chart) =>
  writeFileSync(new URL(`../docs/images/findings-${name}.svg`, import.meta.url), svgFile(chart));
const thousands = (rate) => (rate < 950 ? (rate / 1000).toFixed(1) : grouped(Math.round(rate / 100) / 10));
const figure = (title, cell) => ({ title, cell, numeric: true });

async function measure(settings, seeds = SEEDS) {
  const results = [];
  for (const seed of seeds) {
    const run = await emulate({ ...settings, seed }, { engine: 'compiled', threads: 1, onWarning() {} });
    results.push(run.result);
  }
  const rates = results.map((result) => result.overallTxnPerSecond);
  const rate = meanOf(rates);
  return {
    rate,
    spread: Math.max(...rates.map((each) => Math.abs(each / rate - 1))),
    aborted: meanOf(results.map(({ attempts, txns }) => 1 - txns.committed / attempts.total)),
    dropped: meanOf(results.map((result) => result.abortRate)),
  };
}

function printLimits(points) {
  const most = (key) => percent(Math.max(...points.map((point) => point[key])), 1);
  console.log(`A seed is at most ${most('spread')} from the mean, and at most ${most('dropped')} are dropped.\n`);
}

async function policies() {
  const skews = [0, 0.4, 0.6, 0.7, 0.8, 0.9, 0.99];
  const platforms = { FPGA: { ...FPGA, design: '4C4L-4A4T', txns: 400 }, CPU: { ...CPU, txns: 100 } };
  const variants = {
    wait: { cpuTimeoutMs: 2 },
    'no-wait': { policy: 'no-wait' },
    'wait-die': { policy: 'wait-die', ...NO_TIMER },
    'wound-wait': { policy: 'wound-wait', ...NO_TIMER },
    'wait, ordered': { acquire: 'ordered', ...NO_TIMER },
  };
  const points = [];
  for (const [curve, platform] of Object.entries(platforms)) {
    for (const [series, variant] of Object.entries(variants)) {
      for (const x of skews)
        points.push({
          curve,
          series,
          x,
          ...(await measure({ workload: 'ycsb', ycsbSkew: x, ...platform, ...variant })),
        });
    }
  }
  const cell = (skew) => (row) => {
    const { rate, aborted } = points.find((it) => it.curve === row.curve && it.series === row.series && it.x === skew);
    return `${thousands(rate)} (${percent(aborted)})`;
  };
  const columns = [
    { title: 'Platform', cell: ({ curve }) => curve },
    { title: 'Policy', cell: ({ series }) => series },
    ...[0, 0.6, 0.8, 0.99].map((skew) => figure(`Skew ${skew}`, cell(skew))),
  ];
  console.log(
    `${markdownTable(
      columns,
      points.filter(({ x }) => x === 0),
    )}\n`,
  );
  printLimits(points);
  const drawn = (y) =>
    points.map((it) => ({
      ...it,
      y: y(it),
      dashed: it.curve === 'CPU',
      hollow: it.curve === 'CPU',
      label: `${it.curve}, ${it.series}`,
    }));
  const x = { label: 'YCSB skew (solid: FPGA, dashed: CPU)' };
  save(
    'policies',
    curveChart({ title: 'Throughput', x, y: { label: 'txn/s', log: true }, data: drawn((it) => it.rate) }),
  );
  save(
    'policy-aborts',
    curveChart({ title: 'Aborts', x, y: { label: 'Aborted attempts, %' }, data: drawn((it) => 100 * it.aborted) }),
  );
}

async function thinking(workload) {
  const common = { policy: 'wound-wait', ...NO_TIMER, ...workload };
  const systems = {
    ...Object.fromEntries(
      [8, 16, 32, 64].map((slots) => [`FPGA, ${slots} slots`, { ...FPGA, design: `4C4L-4A${slots}T`, txns: 1472 }]),
    ),
    CPU: { ...CPU, txns: 368 },
  };
  const ways = [{ name: 'In advance' }, ...[0, 0.1, 1, 10, 100].map((x) => ({ name: `${x} µs`, x }))];
  const points = [];
  for (const [series, system] of Object.entries(systems)) {
    if (!system.platform)
      console.log(`${series} fits: ${hardwareCost({ ...common, ...system, acquire: 'interactive' }).fits}`);
    for (const { name, x } of ways) {
      const asking = x === undefined ? {} : { acquire: 'interactive', thinkNs: 1000 * x };
      points.push({ series, name, x, ...(await measure({ ...common, ...system, ...asking }, [1])) });
    }
  }
  const rateOf = (series, name) => points.find((it) => it.series === series && it.name === name).rate;
  const cell =
    (series) =>
    ({ name }) =>
      thousands(rateOf(series, name)) +
      (series === 'CPU' ? '' : ` (${(rateOf(series, name) / rateOf('CPU', name)).toFixed(1)}×)`);
  const columns = [
    { title: 'Think time', cell: ({ name }) => name },
    ...Object.keys(systems).map((series) => figure(series, cell(series))),
  ];
  console.log(`\n${markdownTable(columns, ways)}\n`);
  return points;
}

await policies();
await thinking({ warehouses: 256 });
const data = (await thinking({ workload: 'ycsb', ycsbSkew: 0 }))
  .filter(({ x }) => x > 0)
  .map((it) => ({
    ...it,
    x: 1000 * it.x,
    y: it.rate,
    curve: '',
    dashed: it.series === 'CPU',
    label: grouped(it.rate),
  }));
const axes = { x: { label: 'Think time, ns', log: true }, y: { label: 'txn/s', log: true } };
save('thinking', curveChart({ title: 'Interactive YCSB', ...axes, data }));
