import { grouped, plural } from '../../analysis/format.js';
import { wrapped } from '../../emulation/report/layout.js';
import { latencyText } from '../../explore/compare/measured.js';
import { verdictJson } from '../../explore/compare/verdict-json.js';
import type { OutputPaths } from '../../explore/sweep/outputs.js';
import type { Plan } from '../../explore/sweep/plan.js';
import { type Combination, fastest, NAMING, type Summary } from '../../explore/sweep/summary.js';
import {
  capacityText,
  contestText,
  failureTexts,
  judged,
  loadCurves,
  missingText,
  versionsText,
} from '../../explore/sweep/summary-text.js';
import { printable } from '../../files/printable.js';
import { designTable, figureColumn } from './design-table.js';
import { complain, ExitStatus, warn } from './process.js';

const MOST_SHOWN = 24;
const MOST_FINDINGS = 6;

const P99 = figureColumn<Combination>('p99', (design) => latencyText(design, 'p99'));

function summaryText(plan: Plan, summary: Summary, files: OutputPaths): string {
  const { points, combinations } = summary;
  const shown = fastest(summary, MOST_SHOWN, judged(summary).slice(0, MOST_FINDINGS));
  const cut =
    shown.length < combinations.length
      ? `; ${shown.length} of ${grouped(combinations.length)} combinations are shown`
      : '';
  const findings = [...loadCurves(plan, summary).map(capacityText), ...judged(summary).map(contestText)];
  const more = findings.length > MOST_FINDINGS ? ['The report goes on from here.'] : [];
  const ending = [
    `${grouped(points.done)} of ${plural(points.total, 'point')} done${cut}.`,
    ...(Object.keys(files).length > 0 ? [`Wrote ${Object.values(files).join(', ')}`] : []),
  ];
  return [
    ...(shown.length > 0 ? [...designTable(shown, NAMING, 'Combination', [P99]), ''] : []),
    ...[...findings.slice(0, MOST_FINDINGS), ...more].flatMap((text) => [wrapped(printable(text)), '']),
    ...ending.map((text) => wrapped(printable(text), '  ')),
  ].join('\n');
}

function combinationJson({
  combination,
  label,
  point,
  runs,
  means,
  overloadedRuns,
  dropped,
  caveats,
  busy,
  cost,
}: Combination): object {
  const latency = { p50Microseconds: means.p50Microseconds.mean, p99Microseconds: means.p99Microseconds.mean };
  return { combination, label, point, runs, ...means, ...latency, overloadedRuns, dropped, caveats, busy, cost };
}

function summaryJson(summary: Summary, files: OutputPaths): string {
  const { points, versions, failures, missingShards } = summary;
  const verdicts = judged(summary).map((contest) => ({
    workload: contest.workload,
    ...verdictJson(contest.verdict, contestText(contest), ({ combination }) => combination),
  }));
  const combinations = summary.combinations.map(combinationJson);
  return JSON.stringify(
    { format: 1, points, verdicts, combinations, versions, failures, missingShards, files },
    null,
    2,
  );
}

/** What `sweep` and `report` end with. A failed point makes the exit status 1. */
export function printSummary(plan: Plan, summary: Summary, files: OutputPaths, json = false): void {
  console.log(json ? summaryJson(summary, files) : summaryText(plan, summary, files));
  for (const text of [versionsText(summary), missingText(summary)]) if (text) warn(printable(text));
  for (const text of failureTexts(plan, summary)) complain(text.split('\n').map(printable).join('\n'));
  if (summary.points.failed > 0) process.exitCode = ExitStatus.failed;
}
