import { ESTIMATE_NOTE } from '../../analysis/cost/cost.js';
import { grouped, percent, plural } from '../../analysis/format.js';
import { designName } from '../../protocol/design-name.js';
import type { SettingName } from '../../protocol/settings.js';
import { bitsText } from '../figures.js';
import { type Content, type Html, html } from '../html/markup.js';
import { type Column, figure, page, section, table } from '../html/page.js';
import { rerunCommand } from '../rerun.js';
import { type Value, valueText } from '../space.js';
import type { Plan } from './plan.js';
import { byWorkload, costCharts, numberOf, spreadChart, utilisationChart } from './report-charts.js';
import type { SavedSweep } from './saved-sweep.js';
import { type Combination, failureTexts, missingText, quickest, type Summary } from './summary.js';

const MOST_CHARTED = 96;
const MOST_LISTED = 1000;
const MOST_WORKLOADS = 8;

const hasRetries = ({ points }: Plan): boolean => points.some(({ settings }) => settings.retries > 0);

function cutNote(shown: readonly unknown[], all: readonly unknown[]): string {
  return shown.length < all.length
    ? ` Only the quickest ${grouped(shown.length)} of ${grouped(all.length)} are shown.`
    : '';
}

function columnsFor(plan: Plan): Column<Combination>[] {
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
    number('', numberOf),
    { title: 'Combination', cell: ({ label }) => label },
    number('Runs', ({ runs }) => runs),
    number('txn/s', ({ txnPerSecond }) => grouped(txnPerSecond.mean)),
    number('min–max', ({ txnPerSecond: { min, max } }) => `${grouped(min)}–${grouped(max)}`),
    number('Aborts', ({ abortRate }) => percent(abortRate.mean, 2)),
    ...(hasRetries(plan) ? [number('Aborted attempts', (c) => percent(c.attemptAbortRate.mean, 2))] : []),
    number('p99 latency', ({ p99Microseconds }) => `${p99Microseconds.toFixed(1)} µs`),
    number('Crossbar', ({ cost }) => cost?.crossbarSize ?? ''),
    number('Tables', ({ cost }) => (cost ? bitsText(cost.tableBits) : '')),
    number('LUT share (est.)', lutShare),
  ];
}

function introduction(plan: Plan, summary: Summary): Html {
  const { points, combinations } = summary;
  const notices = [missingText(summary) ?? [], failureTexts(plan, summary)].flat();
  const [best] = quickest(combinations, 1);
  const quickestRun = best
    ? html`<p>The quickest is ${numberOf(best)}, <strong>${best.label}</strong>, with ${grouped(best.txnPerSecond.mean)} txn/s
and ${percent(best.abortRate.mean, 2)} aborts. This repeats its first run:</p>
<pre>${rerunCommand(plan.points[best.point].settings)}</pre>`
    : '';
  return html`<p class="muted">${plural(points.done, 'emulated run')} of ${plural(combinations.length, 'combination')}.</p>
${notices.map((notice) => html`<p class="notice">${notice}</p>`)}${quickestRun}`;
}

function resultSections(plan: Plan, all: readonly Combination[]): Html[] {
  const shown = quickest(all, MOST_CHARTED);
  const cut = cutNote(shown, all);
  const spread = all.some(({ runs }) => runs > 1)
    ? ' Bars are means over the seeds; lines run from the least to the most.'
    : ' Each bar is one run, so there is no spread to show.';
  const chart = (label: string, key: 'txnPerSecond' | 'abortRate' | 'attemptAbortRate', caption: string): Html =>
    figure(
      spreadChart(plan, shown, { label, percent: key !== 'txnPerSecond' }, (c) => c[key]),
      caption + spread + cut,
    );
  return [
    section('Throughput', chart('txn/s', 'txnPerSecond', 'Committed transactions a second.')),
    section(
      'Abort rate',
      chart('aborted transactions', 'abortRate', 'Transactions that never committed.'),
      hasRetries(plan) ? chart('aborted attempts', 'attemptAbortRate', 'Attempts that aborted, retried or not.') : '',
    ),
    section(
      'Stage utilisation',
      figure(utilisationChart(shown), `The share of the time that each unit is busy.${cut}`),
    ),
  ];
}

function costSection(plan: Plan, all: readonly Combination[]): Content {
  const workloads = [...byWorkload(plan, all)];
  if (workloads.length === 0) return '';
  const parts = workloads.slice(0, MOST_WORKLOADS).map(([label, priced]) => {
    const { charts, onFronts } = costCharts(priced);
    return html`${label && html`<h3>${label}</h3>`}${charts}${table(columnsFor(plan), onFronts)}`;
  });
  const cut = workloads.length > MOST_WORKLOADS ? ` Only the first ${MOST_WORKLOADS} workloads are shown.` : '';
  return section(
    'Throughput against hardware cost',
    html`<p>The line joins the Pareto front: the combinations that nothing cheaper outruns. The table lists them.${cut}</p>`,
    parts,
    html`<p class="muted">Crossbar size and table bits are exact. ${ESTIMATE_NOTE} The LUT share is the larger of logic and
memory, on an Alveo U55C; † marks a design far outside the synthesised ones.</p>`,
  );
}

function settingsSection({ plan, manifest }: SavedSweep): Html {
  const varied = plan.space.map(({ key, choices }) => [
    key,
    choices.map(({ value }) => valueText(key, value)).join(', '),
  ]);
  const fixed = Object.entries(plan.base).map(([key, value]) => [key, valueText(key as SettingName, value as Value)]);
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
<p class="muted">Emulated by lockloom ${manifest.lockloom}. No figure here was measured on hardware.</p>`,
  );
}

/** The report of a sweep as one self-contained page. */
export function reportPage(sweep: SavedSweep, summary: Summary): string {
  const { plan } = sweep;
  const all = summary.combinations;
  const listed = quickest(all, MOST_LISTED);
  const subject = [...new Set(plan.space.map(({ key }) => key))].join(', ') || designName(plan.points[0].settings);
  const everything = section(
    'Every combination',
    table(columnsFor(plan), listed),
    html`<p class="muted">Means over the seeds.${cutNote(listed, all)} The sweep's CSV has a row for each run.</p>`,
  );
  const results = all.length === 0 ? [] : [resultSections(plan, all), costSection(plan, all), everything];
  return page(`Sweep of ${subject}`, introduction(plan, summary), results, settingsSection(sweep));
}
