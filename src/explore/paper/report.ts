import type { Result } from '../../analysis/result.js';
import { agentRange, meanOf, spreadOf } from '../figures.js';
import { barChart, type CategoryChart, type Datum } from '../html/charts.js';
import { type Html, html } from '../html/markup.js';
import { type Column, figure, page, section, table } from '../html/page.js';
import { COLUMNS, methodOf, sectionsOf, tallyOf } from './columns.js';
import { rangeOf } from './figure.js';
import type { Demand, Measurements } from './measurements.js';
import { FIGURES } from './published.js';
import type { Reproduction, Row } from './reproduction.js';
import { scalingCharts, scalingSetups } from './scaling.js';
import { BOARD, CPU, LOCK_SIDE, type Setup, TRANSACTION_SIDE } from './setups.js';

interface Bar {
  readonly setup: Setup;
  readonly group: string;
  readonly series: string;
}

const LOCK_BARS = LOCK_SIDE.map(({ channels, lockAgents, setup }) => ({
  setup,
  group: String(channels),
  series: `${lockAgents}L`,
}));

const TRANSACTION_BARS = TRANSACTION_SIDE.map(({ txnAgents, slots, setup }) => ({
  setup,
  group: String(txnAgents),
  series: `${slots}T`,
}));

/** In the order of the paper's table. */
const COMPARED = [
  CPU.same2,
  CPU.huge2,
  BOARD.small,
  CPU.same4,
  CPU.huge4,
  BOARD.fast,
  CPU.big16,
  CPU.huge16,
  BOARD.wide,
];

/** The runs that the charts need. */
export function charted(withLarge: boolean): Demand[] {
  const explored = [...LOCK_BARS, ...TRANSACTION_BARS].map(({ setup }) => setup);
  return [...explored, ...COMPARED, ...scalingSetups(withLarge)].map((setup) => ({ setups: [setup] }));
}

type Height = (results: Result[]) => Pick<Datum, 'value' | 'min' | 'max'>;

const perAgent: Height = (results) => ({
  value: meanOf(results.map(({ txnPerSecond, agents }) => txnPerSecond / agents.length)),
  min: meanOf(results.map((result) => agentRange(result)[0])),
  max: meanOf(results.map((result) => agentRange(result)[1])),
});

const aborts: Height = (results) => {
  const { mean: value, min, max } = spreadOf(results.map(({ abortRate }) => abortRate));
  return { value, min, max };
};

const PER_AGENT = { label: 'txn/s an agent' };
const ABORTED = { label: 'Aborted', percent: true };
const AGENTS_CAPTION = 'Whiskers: the slowest and the fastest agent of a run, averaged over the seeds.';
const SEEDS_CAPTION = 'Whiskers: the least and the most over the seeds.';

function dataOf(bars: readonly Bar[], measurements: Measurements, height: Height): Datum[] {
  return bars.map(({ setup, group, series }) => ({ group, series, ...height(measurements.resultsOf(setup)) }));
}

function exploration(bars: readonly Bar[], xLabel: string, measurements: Measurements): Html {
  const chart = (title: string, y: CategoryChart['y'], height: Height): Html =>
    barChart({ title: `${title}, by ${xLabel}`, xLabel, y, width: 500, data: dataOf(bars, measurements, height) });
  return html`<div class="side-by-side">${[
    figure(chart('Throughput', PER_AGENT, perAgent), AGENTS_CAPTION),
    figure(chart('Abort rate', ABORTED, aborts), SEEDS_CAPTION),
  ]}</div>`;
}

function publishedPerAgent(setup: Setup, measurements: Measurements): Datum[] {
  const agents = measurements.resultsOf(setup)[0].agents.length;
  return FIGURES.filter(({ unit, setups }) => unit === 'txn/s' && setups[0] === setup).map(({ published }) => ({
    group: setup.name,
    series: 'Paper',
    value: rangeOf(published)[0] / agents,
  }));
}

function comparison(measurements: Measurements): Html[] {
  const bars = COMPARED.map((setup) => ({ setup, group: setup.name, series: 'Emulated' }));
  const published = COMPARED.flatMap((setup) => publishedPerAgent(setup, measurements));
  const throughput = barChart({
    title: 'Throughput on the CPU and the FPGA',
    y: { ...PER_AGENT, log: true },
    width: 1020,
    data: [...dataOf(bars, measurements, perAgent), ...published],
  });
  const data = dataOf(bars, measurements, aborts);
  const aborted = barChart({ title: 'Abort rate on the CPU and the FPGA', y: ABORTED, width: 1020, height: 220, data });
  return [figure(throughput, `On a logarithmic scale. ${AGENTS_CAPTION}`), figure(aborted, SEEDS_CAPTION)];
}

const PAGE_COLUMNS: readonly Column<Row>[] = [
  ...COLUMNS.slice(0, -1),
  { title: 'Seeds', cell: ({ seeds }) => seeds || '', numeric: true },
  ...COLUMNS.slice(-1).map(({ title, cell }) => ({
    title,
    cell: (row: Row) =>
      html`<span class="${row.met === null ? 'muted' : row.met ? 'good' : 'bad'}">${cell(row)}</span>`,
  })),
];

/** One page: the paper's three result figures drawn from our runs, the baseline on several nodes, then the table. */
export function reportPage(reproduction: Reproduction, measurements: Measurements, withLarge: boolean): string {
  const sections = sectionsOf(reproduction.rows);
  return page(
    'The paper, reproduced by lockloom',
    html`<p>The results of Zhu and Alonso, “FPGA-Accelerated Lock Management and Transaction Processing”, beside the
emulated ones. The model was made to meet each <em>fitted</em> row. ${methodOf(reproduction)}
<code>docs/evidence/reproduction.md</code> gives the method and the likely reason for each miss.</p>`,
    html`<ul>${sections.map(([title, rows]) => html`<li>${title}: ${tallyOf(rows)}</li>`)}</ul>`,
    section(
      'Lock channels and Lock Agents',
      html`<p>4A8T at 125 MHz. 2L means two Lock Agents in each channel.</p>`,
      exploration(LOCK_BARS, 'Lock channels', measurements),
    ),
    section(
      'Transaction Agents and slots',
      html`<p>4C4L at 125 MHz. 8T means eight slots in each Transaction Agent.</p>`,
      exploration(TRANSACTION_BARS, 'Transaction Agents', measurements),
    ),
    section(
      'CPU and FPGA',
      html`<p>CPU 4L2A 64K has four servers with 64K entries each, and two clients.</p>`,
      comparison(measurements),
    ),
    section(
      'Several nodes',
      html`<p>A CPU node has 16 clients and 16 servers, and waits for locks. An FPGA node is ${BOARD.fast.name} at 250 MHz on
an assumed RDMA network; nobody has built several, so that curve has no measurement behind it. It also drops the
transactions that time out, of which there are many where its slots outnumber the warehouses.</p>`,
      scalingCharts(measurements, withLarge),
    ),
    sections.map(([title, rows]) => section(title, table(PAGE_COLUMNS, rows))),
  );
}
