export interface TextColumn<Row> {
  readonly title: string;
  readonly cell: (row: Row) => string;
  /** Aligned to the right. */
  readonly numeric?: boolean;
}

function cellsOf<Row>(columns: readonly TextColumn<Row>[], rows: readonly Row[]): string[][] {
  return [columns.map(({ title }) => title), ...rows.map((row) => columns.map(({ cell }) => cell(row)))];
}

/** For a terminal: the titles, a rule, and a line for each row. */
export function textTable<Row>(columns: readonly TextColumn<Row>[], rows: readonly Row[]): string[] {
  const [titles, ...body] = cellsOf(columns, rows);
  const widths = titles.map((title, n) => body.reduce((most, cells) => Math.max(most, cells[n].length), title.length));
  const padded = (cell: string, n: number): string =>
    columns[n].numeric ? cell.padStart(widths[n]) : cell.padEnd(widths[n]);
  return [titles, widths.map((width) => '─'.repeat(width)), ...body].map((cells) =>
    cells.map(padded).join('  ').trimEnd(),
  );
}

export function markdownTable<Row>(columns: readonly TextColumn<Row>[], rows: readonly Row[]): string {
  const [titles, ...body] = cellsOf(columns, rows);
  const rule = columns.map(({ numeric }) => (numeric ? '--:' : '---'));
  return [titles, rule, ...body].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
