// Draws the charts of docs/evidence/findings-nodes.md and prints its tables. Usage: npm run build && node scripts/findings-nodes.mjs
import { writeFileSync } from 'node:fs';
import { grouped, percent } from '../dist/analysis/format.js';
import { meanOf } from '../dist/explore/figures.js';
import { barChart, curveChart } from '../dist/explore/html/charts.js';
import { svgFile } from '../dist/explore/html/plot.js';
import { markdownTable } from '../dist/explore/text-table.js';
import { hardwareCost, sweep } from '../dist/index.js';

/** TPC-C deals a deck of 23 to each warehouse. Whole decks keep the agents level, so that short runs scale as long ones. */
const DESIGNS = {
  paper: { design: '4C4L-4A8T', txns: 368 },
  fastest: {
    design: '2C4L-7A8T',
    clockMHz: 250,
    burstLoad: true,
    outstandingAccesses: 32,
    prepareSlots: 512,
    txns: 207,
  },
};
const NODES = [1, 2, 8, 32, 128];
const WORKLOADS = { 'TPC-C': {}, YCSB: { workload: 'ycsb', ycsbSkew: 0, ycsbKeys: 1e7, txns: 150 } };
const CHANGES = {
  rdma: {},
  cxl: { network: 'cxl' },
  'rdma, one-phase': { commitProtocol: 'one-phase' },
  'rdma, no batching': { batchMessages: 1 },
};

const figure = (title, cell) => ({ title, cell, numeric: true });
const save = (name, chart) =>
  writeFileSync(new URL(`../docs/images/findings-${name}.svg`, import.meta.url), svgFile(chart));

function summary(rows) {
  const mean = (read) => meanOf(rows.map(({ result }) => read(result)));
  const rates = rows.map(({ result }) => result.overallTxnPerSecond);
  const [{ config, result }] = rows;
  if (!hardwareCost(config).fits) throw new Error('A design does not fit a U55C.');
  return {
    value: meanOf(rates),
    min: Math.min(...rates),
    max: Math.max(...rates),
    steady: mean(({ txnPerSecond }) => txnPerSecond),
    aborts: mean(({ abortRate }) => abortRate),
    p50: mean(({ latencyCycles }) => latencyCycles.p50) / config.clockMHz,
    p99: mean(({ latencyCycles }) => latencyCycles.p99) / config.clockMHz,
    port: mean(({ network }) => network?.busiestPort.busy ?? 0),
    limit: result.bottleneck.limit ?? result.bottleneck.kind,
  };
}

const COMMON = [
  figure('Aborts', ({ aborts }) => percent(aborts, 2)),
  figure('p50', ({ p50 }) => `${p50.toFixed(1)} µs`),
  figure('p99', ({ p99 }) => `${p99.toFixed(0)} µs`),
  figure('Busiest port', ({ port }) => percent(port, 1)),
  { title: 'Bottleneck', cell: ({ limit }) => `\`${limit}\`` },
];

async function scaling() {
  const data = [];
  for (const [series, settings] of Object.entries(DESIGNS)) {
    const { rows } = await sweep(settings, { vary: { nodes: NODES } });
    const points = rows.map((row) => ({ series, group: String(row.config.nodes), ...summary([row]) }));
    const perNode = (key) => (point) => percent(point[key] / Number(point.group) / points[0][key]);
    const columns = [
      figure('Nodes', ({ group }) => group),
      figure('txn/s', ({ value }) => grouped(value)),
      figure('Of linear', perNode('value')),
      figure('Without the tail', perNode('steady')),
    ];
    console.log(`${series}\n\n${markdownTable([...columns, ...COMMON], points)}\n`);
    data.push(...points);
  }
  const points = data.map(({ series, group, value }) => ({
    x: Number(group),
    y: value,
    series,
    curve: '',
    label: grouped(value),
  }));
  const axes = { x: { label: 'Nodes', log: true }, y: { label: 'txn/s', log: true } };
  save('scaling', curveChart({ title: 'TPC-C over rdma', ...axes, data: points }));
}

async function changes() {
  const data = [];
  for (const [workload, ofWorkload] of Object.entries(WORKLOADS)) {
    for (const [design, settings] of Object.entries(DESIGNS)) {
      const first = data.length;
      for (const [series, change] of Object.entries(CHANGES)) {
        const { rows } = await sweep({ ...settings, nodes: 8, ...ofWorkload, ...change }, { vary: {} });
        const point = { group: `${workload}, ${design}`, series, ...summary(rows) };
        data.push({ ...point, base: (data[first] ?? point).value });
      }
    }
  }
  const columns = [
    { title: 'Workload, design', cell: ({ group, series }) => (series === 'rdma' ? group : '') },
    { title: 'Network', cell: ({ series }) => series },
    figure('txn/s', ({ value }) => grouped(value)),
    figure('Over rdma', ({ value, base }) => `${(value / base).toFixed(2)}×`),
  ];
  console.log(`${markdownTable([...columns, ...COMMON], data)}\n`);
  const relative = data.map(({ group, series, value, min, max, base }) => ({
    group,
    series,
    value: value / base,
    min: min / base,
    max: max / base,
  }));
  save(
    'networks',
    barChart({ title: 'Throughput on 8 nodes', y: { label: 'txn/s over that with rdma' }, data: relative }),
  );
}

await changes();
await scaling();
