import { stringify } from 'csv-stringify/sync';
import { markdownTable, textTable } from '../text-table.js';
import { COLUMNS, sectionsOf, tallyOf } from './columns.js';
import type { Reproduction } from './reproduction.js';

/** The sections share their column widths. */
export function terminalTable({ rows }: Reproduction): string {
  const [titles, rule, ...lines] = textTable(COLUMNS, rows);
  return sectionsOf(rows)
    .map(([title, own]) =>
      [`${title}: ${tallyOf(own)}`, titles, rule, ...own.map((row) => lines[rows.indexOf(row)])].join('\n'),
    )
    .join('\n\n');
}

export function markdownTables({ rows }: Reproduction): string {
  return sectionsOf(rows)
    .map(([title, own]) => `**${title}**: ${tallyOf(own)}\n\n${markdownTable(COLUMNS, own)}`)
    .join('\n\n');
}

/** No cell holds a user's text, so none can be a formula. */
export function csvTable({ format, rows }: Reproduction): string {
  const records = rows.map(({ published, emulated, tolerance, met, ...row }) => ({
    format,
    ...row,
    publishedLow: published[0],
    publishedHigh: published[1],
    ...emulated,
    acceptedLow: tolerance?.accepts[0],
    acceptedHigh: tolerance?.accepts[1],
    met,
  }));
  const number = (value: number): string => (Number.isFinite(value) ? String(value) : '');
  return stringify(records, { header: true, cast: { boolean: String, number } });
}
