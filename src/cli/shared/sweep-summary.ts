import { grouped, percent, plural } from '../../analysis/format.js';
import type { OutputPaths } from '../../explore/sweep/outputs.js';
import type { Plan } from '../../explore/sweep/plan.js';
import { type Combination, failureTexts, missingText, quickest, type Summary } from '../../explore/sweep/summary.js';
import { type TextColumn, textTable } from '../../explore/text-table.js';
import { printable } from '../../files/printable.js';
import { ExitStatus, warn } from './process.js';

const MOST_SHOWN = 24;

const COLUMNS: readonly TextColumn<Combination>[] = [
  { title: 'Combination', cell: ({ label }) => printable(label) },
  { title: 'Runs', cell: ({ runs }) => grouped(runs), numeric: true },
  { title: 'txn/s', cell: ({ txnPerSecond }) => grouped(txnPerSecond.mean), numeric: true },
  { title: 'min–max', cell: ({ txnPerSecond: { min, max } }) => `${grouped(min)}–${grouped(max)}`, numeric: true },
  { title: 'Aborts', cell: ({ abortRate }) => percent(abortRate.mean, 2), numeric: true },
  { title: 'Crossbar', cell: ({ cost }) => String(cost?.crossbarSize ?? ''), numeric: true },
];

function summaryText({ points, combinations }: Summary, files: OutputPaths): string {
  const shown = quickest(combinations, MOST_SHOWN);
  const cut = shown.length < combinations.length ? `; the quickest ${shown.length} combinations are shown` : '';
  return [
    ...(shown.length > 0 ? [...textTable(COLUMNS, shown), ''] : []),
    `${grouped(points.done)} of ${plural(points.total, 'point')} done${cut}.`,
    ...(Object.keys(files).length > 0 ? [printable(`Wrote ${Object.values(files).join(', ')}`)] : []),
  ].join('\n');
}

/** What `sweep` and `report` end with. A failed point makes the exit status 1. */
export function printSummary(plan: Plan, summary: Summary, files: OutputPaths, json = false): void {
  console.log(json ? JSON.stringify({ format: 1, ...summary, files }, null, 2) : summaryText(summary, files));
  const missing = missingText(summary);
  if (missing) warn(missing);
  for (const text of failureTexts(plan, summary)) console.error(`lockloom: ${printable(text)}`);
  if (summary.points.failed > 0) process.exitCode = ExitStatus.failed;
}
