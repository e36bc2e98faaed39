// Draws the charts of docs/evidence/findings.md and prints its tables. Usage: npm run build && node scripts/findings.mjs
import { writeFileSync } from 'node:fs';
import { grouped, percent } from '../dist/analysis/format.js';
import { attemptAbortRate, meanOf, spreadOf } from '../dist/explore/figures.js';
import { barChart } from '../dist/explore/html/charts.js';
import { svgFile } from '../dist/explore/html/plot.js';
import { markdownTable } from '../dist/explore/text-table.js';
import { hardwareCost, sweep } from '../dist/index.js';

const BASE = { design: '2C2L-4A8T', clockMHz: 250, txns: 1000 };
const SEEDS = 5;
const WORKLOADS = { tpcc: {}, ycsb: { workload: 'ycsb', ycsbSkew: 0.8 } };
/** The paper's shell declares 8 reads and 8 writes in flight on each HBM port. */
const both = (outstandingAccesses) => ({ outstandingAccesses, burstLoad: true });
const VARIANTS = {
  paper: {},
  retries: { retries: 8 },
  'no-wait': { policy: 'no-wait' },
  burst: { burstLoad: true },
  'overlap 8': { outstandingAccesses: 8 },
  'both 8': both(8),
  'both 16': both(16),
  'both 16, plain port': { ...both(16), hbmPort: 'plain' },
  'both 8 + retries': { ...both(8), retries: 8 },
  'both 8 + fair + retries': { ...both(8), queueOrder: 'fair', retries: 8 },
  'both 8 + wait-die + retries': { ...both(8), policy: 'wait-die', retries: 8 },
};

async function measure(name, settings) {
  const { fits, problems } = hardwareCost(settings);
  if (!fits) throw new Error(`${name} does not fit a U55C: ${problems.join(', ')}.`);
  const { rows } = await sweep(settings, { vary: {}, seeds: SEEDS });
  const results = rows.map(({ result }) => result);
  return {
    name,
    throughput: spreadOf(results.map(({ overallTxnPerSecond }) => overallTxnPerSecond)),
    aborts: meanOf(results.map(({ abortRate }) => abortRate)),
    locks: meanOf(results.map(({ aborts }) => aborts.lockShare)),
    attempts: meanOf(results.map(attemptAbortRate)),
    p99: meanOf(results.map(({ latencyCycles }) => latencyCycles.p99)) / BASE.clockMHz,
  };
}

for (const [workload, settings] of Object.entries(WORKLOADS)) {
  const rows = [];
  for (const [name, set] of Object.entries(VARIANTS)) rows.push(await measure(name, { ...BASE, ...settings, ...set }));
  const figure = (title, cell) => ({ title, cell, numeric: true });
  const columns = [
    { title: 'Variant', cell: ({ name }) => name },
    figure('txn/s', ({ throughput }) => grouped(throughput.mean)),
    figure('Range', ({ throughput: { mean, min, max } }) => `±${percent((max - min) / 2 / mean, 1)}`),
    figure('Over paper', ({ throughput }) => `${(throughput.mean / rows[0].throughput.mean).toFixed(2)}×`),
    figure('Aborts', ({ aborts }) => percent(aborts, 2)),
    figure('Locks dropped', ({ locks }) => percent(locks, 1)),
    figure('Aborted attempts', ({ attempts }) => percent(attempts, 1)),
    figure('p99 latency', ({ p99 }) => `${grouped(p99)} µs`),
  ];
  console.log(`${markdownTable(columns, rows)}\n`);
  const data = rows.map(({ name, throughput: { mean, min, max } }) => ({ group: name, value: mean, min, max }));
  const chart = barChart({ title: `Throughput of each variant on ${workload}`, y: { label: 'txn/s' }, data });
  writeFileSync(new URL(`../docs/images/findings-${workload}.svg`, import.meta.url), svgFile(chart));
}
