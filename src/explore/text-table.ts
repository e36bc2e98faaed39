import { wrapAnsi } from 'fast-wrap-ansi';
import { sum } from '../protocol/sum.js';

const GAP = '  ';
const NARROWEST = 12;

export interface TextColumn<Row> {
  readonly title: string;
  readonly cell: (row: Row) => string;
  /** Aligned to the right. */
  readonly numeric?: boolean;
  /** The one column whose cells go on in further lines where the table would be too wide. */
  readonly wraps?: boolean;
}

function cellsOf<Row>(columns: readonly TextColumn<Row>[], rows: readonly Row[]): string[][] {
  return [columns.map(({ title }) => title), ...rows.map((row) => columns.map(({ cell }) => cell(row)))];
}

/** For a terminal of this width: the titles, a rule, and the rows. A column with no text in any row is left out. */
export function textTable<Row>(all: readonly TextColumn<Row>[], rows: readonly Row[], width: number): string[] {
  const columns = all.filter(({ cell }) => rows.some((row) => cell(row) !== ''));
  const [titles, ...body] = cellsOf(columns, rows);
  const needed = titles.map((title, n) => body.reduce((most, cells) => Math.max(most, cells[n].length), title.length));
  const excess = Math.max(0, sum(needed) + GAP.length * (columns.length - 1) - width);
  const widths = needed.map((own, n) => (columns[n].wraps ? Math.min(own, Math.max(NARROWEST, own - excess)) : own));
  const padded = (cell: string, n: number): string =>
    columns[n].numeric ? cell.padStart(widths[n]) : cell.padEnd(widths[n]);
  return [titles, widths.map((own) => '─'.repeat(own)), ...body].flatMap((cells) => {
    const lines = cells.map((cell, n) =>
      columns[n].wraps ? wrapAnsi(cell, widths[n], { hard: true }).split('\n') : [cell],
    );
    return Array.from({ length: Math.max(...lines.map(({ length }) => length)) }, (_, line) =>
      lines
        .map((own, n) => padded(own[line] ?? '', n))
        .join(GAP)
        .trimEnd(),
    );
  });
}

export function markdownTable<Row>(columns: readonly TextColumn<Row>[], rows: readonly Row[]): string {
  const [titles, ...body] = cellsOf(columns, rows);
  const rule = columns.map(({ numeric }) => (numeric ? '--:' : '---'));
  return [titles, rule, ...body].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
