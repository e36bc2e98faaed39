import { cellsOf, type Separator } from './cells.js';

export interface Line {
  readonly number: number;
  readonly text: string;
}

/** A spreadsheet may put a comment in quotes. Its own error values, such as #N/A, are not comments. */
export const COMMENT = /^\s*(?:#(?!N\/A|[A-Z/0]+[!?])|\/\/|"#(?=[^"]*"[\s,;]*$))/;
export const BLANK = /^[\s,;|"]*$/;
export const RULE = /^(?=.*[-=─═]{2})[-=+|:,;"\s─-╬]+$/;
const MARKDOWN_RULE = /^\s*\|[ :]*-/;
/** A cell of Markdown that is code or bold as a whole. */
const MARKED = /^(?:`([^`]*)`|\*\*([^*]*)\*\*)$/;
/** Some clients put a backslash before what Markdown would take for emphasis. */
const ESCAPE = /\\(?=[_*])/g;
/** What `date` prints between snapshots that a script appends. */
export const DATE_ALONE =
  /^(?:\p{L}{2,4}\.? (?:\p{L}{3,5}\.? +\d\d?|\d\d? \p{L}{3,5}\.? \d{4}) |\d{4}-\d\d-\d\d[T ])\d\d:\d\d:\d\d(?:[.,]\d+)?(?: [AP]M)?(?: ?(?:[A-Z]{1,5}|[-+][\d:]{2,5}))?(?: \d{4})?\s*$/u;

const FOOTER = /^[\s"]*(?:\((\d+) \p{L}[\p{L} ()]*\)|(\d+) rows? in set(?:, \d+ warnings?)?(?: \([^)]*\))?)[\s",;]*$/u;
/** Prompts, echoed queries and remarks of psql, mysql and sqlcmd, and the fence of Markdown. */
const CLIENT_TALK = [
  /^\s*(?:mysql|[a-z][^,;|\t]{0,40} \[[^\]]*\])>(?:\s|$)/i,
  /^(?:\w+[=-][*!]?[#>]|\d+>|\s+->)(?:\s|$)/,
  /^\s*(?:[^,;|\t]*>\s*)?(?:select|SELECT)\s+(?:\*|[\w.:]+,\s|.*\s(?:from|FROM)\s)/,
  /^(?:Bye$|ERROR:\s*$|No query specified|Empty set|Time: [\d.,]+ ms|Completion time: |Changed database context to |mysql: \[Warning\] )/,
  /^```\w*$/,
  /\(every [\d.]+s\)$/,
];

/** How many rows a client's footer says that it printed. */
export function rowsInFooter(text: string): number | undefined {
  const [, psql, mysql] = FOOTER.exec(text) ?? [];
  return (psql ?? mysql) === undefined ? undefined : Number(psql ?? mysql);
}

/** What a database's client prints around the rows of a table. */
export function isDecoration(text: string): boolean {
  return RULE.test(text) || FOOTER.test(text) || CLIENT_TALK.some((pattern) => pattern.test(text));
}

/** How the lines of one file fall into cells: separated, aligned, boxed or Markdown. */
export class TableStyle {
  /** Whether a bar stands before the first cell and behind the last. */
  readonly boxed: boolean;
  /** The cells of the first line, with the empty ones at its end. */
  readonly width: number;
  private markdown = false;
  /** Where the columns start and end, if a rule has shown that. */
  private spans?: (readonly [number, number])[];

  constructor(
    readonly separator: Separator,
    firstLine: string,
  ) {
    this.boxed = '|│'.includes(separator) && /^\s*([|│]).*\1\s*$/.test(firstLine);
    const cells = this.split(firstLine) ?? [];
    this.width = cells.length;
    this.markdown = separator === '|' && cells.some((cell) => MARKED.test(cell) || cell.includes('\\_'));
  }

  get ruled(): boolean {
    return this.spans !== undefined;
  }

  takeRule(rule: string): void {
    const spans = [...rule.matchAll(/[-=─═]+/g)].map(({ index, 0: dashes }) => [index, index + dashes.length] as const);
    if (spans.length === this.width) this.spans = spans;
    this.markdown ||= MARKDOWN_RULE.test(rule);
  }

  /** Undefined if a quote is left open. A row that is cut by position must reach the column `needed`. */
  cells(text: string, needed = 0): string[] | undefined {
    const cells = this.split(text);
    if (!this.spans || (this.separator !== ' ' && cells?.length === this.width)) return cells;
    const aligned = this.byPosition(text, this.spans, needed);
    if (aligned || this.separator !== ' ') return aligned ?? cells;
    // `sqlcmd -W` pads nothing, so two spaces in a row enclose an empty cell.
    const unpadded = text.split(' ');
    return unpadded.length === this.width ? unpadded : cells;
  }

  private split(text: string): string[] | undefined {
    const cells = cellsOf(this.boxed ? text.trim().replace(/^[|│]|[|│]$/g, '') : text, this.separator);
    return this.markdown ? cells?.map((cell) => cell.replace(MARKED, '$1$2').replace(ESCAPE, '')) : cells;
  }

  /** Clients quote nothing, so only its position tells an empty cell, or a separator inside a cell. */
  private byPosition(
    text: string,
    spans: readonly (readonly [number, number])[],
    needed: number,
  ): string[] | undefined {
    const parted = spans
      .slice(1)
      .every(([start], at) => text.slice(spans[at][1], start).trim() === this.separator.trim());
    if (!parted || text.length <= (spans[needed]?.[0] ?? 0)) return undefined;
    return spans.map(([start, end], at) =>
      text.slice(start, at + 1 < spans.length || this.boxed ? end : undefined).trim(),
    );
  }
}
