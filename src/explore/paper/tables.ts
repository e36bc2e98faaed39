import { stringify } from 'csv-stringify/sync';
import { markdownTable, type TextColumn, textTable } from '../text-table.js';
import { COLUMNS, sectionsOf, tallyOf } from './columns.js';
import type { Reproduction, Row } from './reproduction.js';

/** To fit a terminal, a star on the label of a fitted figure replaces the Basis column. */
const NARROW_COLUMNS: readonly TextColumn<Row>[] = [
  { title: 'Figure', cell: ({ label, basis }) => (basis === 'fitted' ? `${label}*` : label), wraps: true },
  ...COLUMNS.filter(({ title }) => title !== 'Figure' && title !== 'Basis'),
];

export function terminalTable({ rows }: Reproduction, width: number): string {
  const sections = sectionsOf(rows).map(([title, own]) =>
    [`${title}: ${tallyOf(own)}`, ...textTable(NARROW_COLUMNS, own, width)].join('\n'),
  );
  const legend = rows.some(({ basis }) => basis === 'fitted')
    ? ['* Fitted, not predicted: the model was made to meet it.']
    : [];
  return [...sections, ...legend].join('\n\n');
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
