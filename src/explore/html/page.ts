import { type Content, Html, html } from './markup.js';
import { PAGE_CSS } from './theme.js';

export interface Column<Row> {
  readonly title: string;
  readonly cell: (row: Row) => Content;
  /** Aligned to the right. */
  readonly numeric?: boolean;
}

export function table<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): Html {
  const align = ({ numeric }: Column<Row>): Content => (numeric ? html` class="number"` : '');
  const head = columns.map((column) => html`<th scope="col"${align(column)}>${column.title}</th>`);
  const body = rows.map(
    (row) => html`<tr>${columns.map((column) => html`<td${align(column)}>${column.cell(row)}</td>`)}</tr>\n`,
  );
  return html`<div class="scroll"><table><thead><tr>${head}</tr></thead>\n<tbody>${body}</tbody></table></div>\n`;
}

export function figure(chart: Html, caption: Content = ''): Html {
  return html`<figure>${chart}<figcaption>${caption}</figcaption></figure>\n`;
}

export function section(title: string, ...contents: readonly Content[]): Html {
  return html`<section><h2>${title}</h2>\n${contents}</section>\n`;
}

/** A whole page, light and dark. It has no script and loads nothing. */
export function page(title: string, ...contents: readonly Content[]): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${new Html(PAGE_CSS)}</style>
</head>
<body>
<h1>${title}</h1>
${contents}</body>
</html>
`.markup;
}
