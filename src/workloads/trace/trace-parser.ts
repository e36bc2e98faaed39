import { unreadable } from '../../files/causes.js';
import { printable } from '../../files/printable.js';
import { InputError } from '../../protocol/errors.js';
import type { Transaction } from '../../protocol/transaction.js';
import { type Choices, Notes } from './context.js';
import { endsInQuotes } from './layout/cells.js';
import { FieldLines } from './layout/field-lines.js';
import { Table } from './layout/table.js';
import { type Found, TableFinder } from './layout/table-finder.js';
import { COMMENT, type Line } from './layout/table-style.js';
import { Grouper, type GroupingLimits } from './locks/grouper.js';
import { PlainRows } from './locks/plain-rows.js';
import { RowReader } from './locks/row-reader.js';
import type { Sorter } from './locks/scattered-rows.js';
import { notAWorkload } from './profiles/not-workloads.js';
import type { Understood } from './reading.js';
import { RowFault, UNCLOSED_QUOTE } from './values.js';

export const MAX_LINE_CHARS = 65_536;
const MAX_LINES_A_ROW = 100;
/** So many lines are kept, to say what a file is if it cannot be read. */
const OPENING_LINES = 200;

/**
 * Turns the lines of one trace into transactions, in three steps: `layout/` cuts lines into rows, `profiles/` says what
 * their columns mean, and `locks/` turns rows into locks and gathers them. None of these touches a file.
 */
export class TraceParser {
  private readonly notes = new Notes();
  private readonly fieldLines = new FieldLines(this.notes, (line) => this.readLine(line));
  private readonly finder = new TableFinder(this.choices, this.notes);
  private readonly opening: string[] = [];
  private steps?: { table: Table; reader: RowReader; grouper: Grouper; isListing: boolean };
  private plainRows?: PlainRows;
  private lines = 0;
  /** The line on which the current row starts. */
  private rowLine = 0;
  /** A row so far, while one of its quoted cells runs over several lines. */
  private openRow?: string;

  constructor(
    private readonly path: string,
    private readonly choices: Choices,
    private readonly limits: GroupingLimits,
  ) {}

  get understood(): Understood | undefined {
    const { steps, notes, lines } = this;
    return steps && { source: steps.reader.source, isListing: steps.isListing, notes, lines };
  }

  /** The transactions that these lines complete. */
  read(lines: readonly string[]): Transaction[] {
    this.opening.push(...lines.slice(0, OPENING_LINES - this.opening.length));
    try {
      for (const text of lines) {
        this.lines++;
        if (this.openRow === undefined) this.rowLine = this.lines;
        if (this.openRow !== undefined) this.readLine({ text: `${this.openRow}\n${text}`, number: this.rowLine });
        else if (this.steps && this.plainRows?.read(text)) this.steps.table.rowsSinceFooter++;
        else this.fieldLines.read({ text, number: this.lines });
      }
    } catch (error) {
      throw this.explained(error);
    }
    return this.steps?.grouper.take() ?? [];
  }

  /** The transactions that are left. Those of scattered rows come as texts for `storedTransaction`. */
  async end(): Promise<Transaction[] | Sorter> {
    try {
      this.fieldLines.endRecord();
      if (this.openRow !== undefined) throw new RowFault(UNCLOSED_QUOTE);
      if (!this.steps) throw this.finder.failure() ?? unreadable(this.path, 'it holds no transactions');
      this.steps.reader.doubts.settle();
      this.rowLine = 0;
      const rest = await this.steps.grouper.finish();
      if (!rest) throw unreadable(this.path, 'it holds no transactions: every row was left out');
      return rest;
    } catch (error) {
      throw this.explained(error);
    }
  }

  private readLine(line: Line): void {
    const { text, number } = line;
    this.rowLine = number;
    const isWhole = this.steps ? this.steps.table.read(line) : COMMENT.test(text) || !endsInQuotes(text);
    if (!isWhole && (this.lines - number + 1 >= MAX_LINES_A_ROW || text.length > MAX_LINE_CHARS))
      throw new RowFault(UNCLOSED_QUOTE);
    this.openRow = isWhole ? undefined : text;
    const found = isWhole && !this.steps && this.finder.offer(line);
    if (found) this.begin(found);
  }

  private begin({ columns, style, rows }: Found): void {
    const context = { columns, snapshot: 1, choices: this.choices, notes: this.notes };
    const grouper = new Grouper(context, this.limits);
    const reader = new RowReader(context, grouper);
    const table = new Table(context, style, (cells) => reader.read(cells));
    this.steps = { table, reader, grouper, isListing: columns.profile !== undefined };
    this.plainRows = new PlainRows(context, style.separator, reader, grouper);
    for (const row of rows) {
      this.rowLine = row.number;
      if (!table.read(row)) throw new RowFault(UNCLOSED_QUOTE);
    }
  }

  private explained(error: unknown): unknown {
    if (!(error instanceof RowFault)) return error;
    const { steps, choices } = this;
    const isKnown = steps && (steps.isListing || steps.table.rowsSinceFooter > 2 || choices.modes.size > 0);
    const what = isKnown ? undefined : notAWorkload(`${this.opening.join('\n')}\n`);
    const line = what ? 0 : (error.line ?? this.rowLine);
    return new InputError(printable(`${this.path}${line > 0 ? `, line ${line}` : ''}: ${what ?? error.message}`));
  }
}
