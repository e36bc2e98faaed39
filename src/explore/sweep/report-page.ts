import { ESTIMATE_NOTE } from '../../analysis/cost/cost.js';
import { bitsText, grouped, percent, plural, rateText } from '../../analysis/format.js';
import { designName } from '../../protocol/design-name.js';
import { networkFigures } from '../../protocol/network.js';
import { SETTINGS, type SettingName } from '../../protocol/settings.js';
import { marginText } from '../compare/interval.js';
import { latencyText, type MeanName } from '../compare/measured.js';
import { figuresLegend, longRunText, tableNotes } from '../compare/wording.js';
import { type Content, type Html, html } from '../html/markup.js';
import { type Column, figure, page, section, table } from '../html/page.js';
import { MOST_SERIES } from '../html/theme.js';
import { NOTABLE_GAIN } from '../pareto.js';
import { rerunCommand } from '../rerun.js';
import { type Value, valueText } from '../space.js';
import type { Plan } from './plan.js';
import { costCharts, isPriced, loadChart, utilisationChart } from './report-charts.js';
import type { SavedSweep } from './saved-sweep.js';
import { numericAxis, spreadCharts } from './spread-charts.js';
import { type Combination, type Contest, fastest, NAMING, type Summary } from './summary.js';
import {
  capacityText,
  contestText,
  failureTexts,
  judged,
  loadCurves,
  missingText,
  versionsText,
} from './summary-text.js';

const MOST_CHARTED = 96;
const MOST_LISTED = 1000;
const MOST_NETWORKS = 4;
const MOST_WORKLOADS = 8;
const MOST_VERDICTS = 12;

const hasRetries = ({ points }: Plan): boolean => points.some(({ settings }) => settings.retries > 0);

function cutNote(shown: readonly unknown[], all: readonly unknown[]): string {
  return shown.length < all.length
    ? ` Only ${grouped(shown.length)} of ${grouped(all.length)} are shown: the fastest, with those that can be built first.`
    : '';
}

/** A word for each note, which the list under the table spells out. */
function notesCell({ cost, caveats }: Combination): Content {
  const words = [
    ...(cost?.fits === false ? ['does not fit'] : []),
    ...new Set(caveats.map(({ kind }) => kind).filter((kind) => kind !== 'startAndDrain')),
    ...(cost?.warnings.length ? ['warning'] : []),
  ];
  const blocks = cost?.reorderingBlocks ? plural(cost.reorderingBlocks, 'reordering block') : '';
  return html`<span class="bad">${words.join(', ')}</span>${words.length > 0 && blocks ? ', ' : ''}${blocks}`;
}

function columnsFor(plan: Plan, rows: readonly Combination[]): Column<Combination>[] {
  const number = (title: string, cell: Column<Combination>['cell']): Column<Combination> => ({
    title,
    cell,
    numeric: true,
  });
  const lutShare = ({ cost }: Combination): Content => {
    if (!cost) return '';
    const { lutShare: share, farOutside } = cost.estimate;
    return farOutside.length === 0
      ? percent(share)
      : html`<span title="${farOutside.join('; ')}">† ${percent(share)}</span>`;
  };
  return [
    number('', NAMING.number),
    { title: 'Combination', cell: ({ label }) => label },
    number('Runs', ({ runs }) => runs),
    number('txn/s', (c) => rateText(c.throughput)),
    number('95%', ({ means }) => marginText(means.overallTxnPerSecond)),
    ...(rows.some(longRunText) ? [number('Long run', longRunText)] : []),
    number('Aborts', ({ means }) => percent(means.abortRate.mean, 2)),
    ...(hasRetries(plan) ? [number('Aborted attempts', (c) => percent(c.means.attemptAbortRate.mean, 2))] : []),
    number('p50', (c) => latencyText(c, 'p50')),
    number('p99', (c) => latencyText(c, 'p99')),
    number('Crossbar', ({ cost }) => cost?.crossbarSize ?? ''),
    number('Tables', ({ cost }) => (cost ? bitsText(cost.tableBits) : '')),
    number('LUTs (est.)', lutShare),
    { title: 'Notes', cell: notesCell },
  ];
}

/** The verdict, with the design that it names in bold, and the command that repeats that design's first run. */
function headline(contest: Contest): Html {
  const text = contestText(contest);
  if (contest.verdict.kind === 'noneFits' || contest.verdict.fastest.throughput === 0)
    return html`<p class="notice">${text}</p>`;
  const [named] = contest.verdict.tied;
  const before = `${NAMING.number(named)} (`;
  const at = text.indexOf(before + named.label) + before.length;
  return html`<p>${text.slice(0, at)}<strong>${named.label}</strong>${text.slice(at + named.label.length)}</p>
<pre>npx ${rerunCommand(named.config, named.caveats)}</pre>`;
}

function introduction(plan: Plan, summary: Summary): Html {
  const { points, combinations } = summary;
  const notices = [missingText(summary) ?? [], failureTexts(plan, summary), versionsText(summary) ?? []].flat();
  const contests = judged(summary);
  const cut =
    contests.length > MOST_VERDICTS
      ? html`<p class="muted">--json gives the verdicts on all ${grouped(contests.length)} workloads.</p>`
      : '';
  return html`<p class="muted">${plural(points.done, 'emulated run')} of ${plural(combinations.length, 'combination')}.</p>
${notices.map((notice) => html`<p class="notice">${notice}</p>`)}${contests.slice(0, MOST_VERDICTS).map(headline)}${cut}`;
}

function loadSection(plan: Plan, summary: Summary): Content {
  const all = loadCurves(plan, summary);
  if (all.length === 0) return '';
  const curves = all.slice(0, MOST_SERIES);
  const cut = curves.length < all.length ? ` Only the first ${MOST_SERIES} of ${grouped(all.length)} are shown.` : '';
  return section(
    'Latency against throughput',
    figure(
      loadChart(curves),
      `From a transaction's arrival, on a logarithmic scale. A hollow point is overloaded: its latency grows with the length of the run.${cut}`,
    ),
    html`<ul>${curves.map((curve) => html`<li>${capacityText(curve)}</li>`)}</ul>`,
  );
}

function resultSections(plan: Plan, summary: Summary): Html[] {
  const { combinations: all, contests } = summary;
  const shown = fastest(summary, MOST_CHARTED, []);
  const cut = cutNote(shown, all);
  const [mark, faded] = numericAxis(plan) ? ['point', 'hollow'] : ['bar', 'pale'];
  const spread = all.some(({ byRepeat }) => byRepeat.size > 1)
    ? ` Each ${mark} is a mean over the seeds, with its 95% interval.`
    : ` Each ${mark} is one run, so there is no interval to show.`;
  const pale = contests.some(({ combinations, eligible }) => eligible.length < combinations.length)
    ? ` A ${faded} ${mark} is a design that does not fit or drops one kind of transaction.`
    : '';
  const chart = (label: string, name: MeanName, caption: string): Html => {
    const charts = spreadCharts(plan, summary, shown, { label, percent: name.endsWith('Rate') }, name);
    return figure(charts.length > 1 ? html`<div class="side-by-side">${charts}</div>` : charts[0], caption + cut);
  };
  return [
    section(
      'Throughput',
      chart('txn/s', 'overallTxnPerSecond', `Committed transactions over the time of the whole run.${spread}${pale}`),
    ),
    section(
      'Latency',
      chart('p50 latency, µs', 'p50Microseconds', 'Half of the committed transactions take no longer.'),
      chart('p99 latency, µs', 'p99Microseconds', '99 in 100 of the committed transactions take no longer.'),
    ),
    section(
      'Abort rate',
      chart('aborted transactions', 'abortRate', 'Transactions that never committed.'),
      hasRetries(plan) ? chart('aborted attempts', 'attemptAbortRate', 'Attempts that aborted, retried or not.') : '',
    ),
    section(
      'Stage utilisation',
      figure(utilisationChart(shown), `The share of the whole run in which each unit is busy.${cut}`),
    ),
  ];
}

function costSection(plan: Plan, { contests }: Summary): Content {
  const priced = contests.filter(({ combinations }) => combinations.some(isPriced));
  // One design makes no Pareto front, and a sweep over workloads would draw that same design for each workload.
  const workloads = priced.filter(({ combinations }) => combinations.length > 1 || priced.length === 1);
  if (workloads.length === 0) return '';
  const parts = workloads.slice(0, MOST_WORKLOADS).map((contest) => {
    const { charts, onFronts } = costCharts(contest);
    return html`${contest.workload && html`<h3>${contest.workload}</h3>`}${charts}${onFronts.length > 0 ? table(columnsFor(plan, onFronts), onFronts) : ''}`;
  });
  const nodes = plan.points.some(({ settings }) => settings.nodes > 1)
    ? 'The charts give the cost of all nodes, and the tables that of one.'
    : '';
  const cut = workloads.length > MOST_WORKLOADS ? ` Only the first ${MOST_WORKLOADS} workloads are shown.` : '';
  return section(
    'Throughput against hardware cost',
    html`<p>The line joins the Pareto front: the combinations that outrun all cheaper ones by ${percent(NOTABLE_GAIN, 1)} or more. The table lists them.
A hollow point does not fit or drops one kind of transaction, and is on no front. ${nodes}${cut}</p>`,
    parts,
    html`<p class="muted">Crossbar size and table bits are exact. ${ESTIMATE_NOTE} The LUT share is the larger of logic and
memory, on an Alveo U55C; † marks a design far outside the synthesised ones.</p>`,
  );
}

function settingsSection({ plan, manifest }: SavedSweep, { versions }: Summary): Html {
  const varied = plan.space.map(({ key, choices }) => [
    key,
    choices.map(({ value }) => valueText(key, value)).join(', '),
  ]);
  const fixed = Object.entries(manifest.settings).map(([key, value]) => [
    key,
    valueText(key as SettingName, value as Value),
  ]);
  const pairs = (first: string, second: string, rows: readonly string[][]): Content =>
    rows.length === 0
      ? ''
      : table(
          [first, second].map((title, n) => ({ title, cell: (row: string[]) => row[n] })),
          rows,
        );
  return section(
    'Settings',
    pairs('Varied', 'Values', varied),
    html`<details><summary>Settings that are the same in every run</summary>${pairs('Setting', 'Value', fixed)}
${pairs('Trace file', 'SHA-256', Object.entries(manifest.traces))}</details>
<p class="muted">Emulated by lockloom ${versions.join(' and ') || manifest.lockloom}. No figure here was measured on hardware.</p>`,
  );
}

/** The networks that the runs on several nodes take for granted. */
function networkNote({ points }: Plan): Content {
  const networks = new Set(
    points.flatMap(({ settings }) => {
      const { networkLatencyNs, networkGbps } = networkFigures(settings);
      const name = `${settings.network}${settings.platform === SETTINGS.platform.initial ? '' : ` on ${settings.platform}`}`;
      return settings.nodes > 1 ? [`${name}, ${grouped(networkLatencyNs)} ns and ${networkGbps} Gb/s`] : [];
    }),
  );
  if (networks.size === 0) return '';
  const figures = networks.size <= MOST_NETWORKS ? `: ${[...networks].join('; ')}` : '';
  return html`<p class="muted">Runs on several nodes are predictions from a network's assumed latency and rate${figures}.</p>`;
}

/** The report of a sweep as one self-contained page. */
export function reportPage(sweep: SavedSweep, summary: Summary): string {
  const { plan } = sweep;
  const all = summary.combinations;
  const listed = fastest(summary, MOST_LISTED, judged(summary).slice(0, MOST_VERDICTS));
  const subject = [...new Set(plan.space.map(({ key }) => key))].join(', ') || designName(plan.points[0].settings);
  const everything = section(
    'Every combination',
    table(columnsFor(plan, listed), listed),
    html`<p class="muted">Means over the seeds.${figuresLegend(listed)}${cutNote(listed, all)} The sweep's CSV has a row for each run.</p>`,
    html`<ul>${tableNotes(listed, NAMING).map((note) => html`<li>${note}</li>`)}</ul>`,
  );
  const results =
    all.length === 0
      ? []
      : [loadSection(plan, summary), resultSections(plan, summary), costSection(plan, summary), everything];
  return page(
    `Sweep of ${subject}`,
    introduction(plan, summary),
    networkNote(plan),
    results,
    settingsSection(sweep, summary),
  );
}
