import type { BlockStore } from '../../files/block-store.js';
import { faultAt, unreadable } from '../../files/causes.js';
import { quoted } from '../../files/printable.js';
import { plainWord } from '../../protocol/trace-options.js';
import type { TraceSource } from '../../protocol/trace-reading.js';
import type { Transaction } from '../../protocol/transaction.js';
import { dropEmptyEnd, endsInQuotes, rejoinMode } from './cells.js';
import { Grouper, type GroupingLimits } from './grouper.js';
import { Header } from './header.js';
import { ignoredColumnWarnings, SAMPLE_ROWS } from './ignored-columns.js';
import type { Choices, Layout } from './layout.js';
import { type Found, LayoutFinder } from './layout-finder.js';
import { MAX_WARNINGS, Notes } from './notes.js';
import { PlainRows } from './plain-rows.js';
import { RowReader } from './row-reader.js';
import { COMMENT, DATE_ALONE, isDecoration, RULE, rowsInFooter, type TableStyle } from './table-style.js';
import { RowFault, startsWithDigit, UNCLOSED_QUOTE } from './values.js';

export const MAX_LINE_CHARS = 65_536;
const MAX_LINES_A_ROW = 100;

/** All that reads the rows, once the layout is known. */
interface Table {
  readonly layout: Layout;
  readonly style: TableStyle;
  readonly reader: RowReader;
  readonly grouper: Grouper;
  /** The last column that every request fills. */
  readonly lastNeeded: number;
  /** The column that may hold the separator without quotes, or −1. */
  readonly freeText: number;
}

/** Turns the lines of one trace file into transactions. */
export class TraceParser {
  readonly notes = new Notes();
  linesRead = 0;
  private readonly finder: LayoutFinder;
  private table?: Table;
  private plainRows?: PlainRows;
  /** The line on which the current row starts. */
  private rowLine = 0;
  /** A row so far, while one of its quoted cells runs over several lines. */
  private openRow?: string;
  private rowsSinceFooter = 0;
  private sample?: string[][] = [];

  constructor(
    private readonly path: string,
    private readonly choices: Choices,
    private readonly limits: GroupingLimits,
  ) {
    this.finder = new LayoutFinder(path, choices, this.notes);
  }

  get source(): Omit<TraceSource, 'files'> | undefined {
    return this.table?.reader.source;
  }

  /** The transactions that these lines complete. */
  read(lines: readonly string[]): Transaction[] {
    try {
      for (const line of lines) {
        this.linesRead++;
        if (this.openRow === undefined) {
          this.rowLine = this.linesRead;
          if (this.plainRows?.read(line)) this.rowsSinceFooter++;
          else this.readLine(line);
        } else {
          const text = `${this.openRow}\n${line}`;
          if (this.linesRead - this.rowLine >= MAX_LINES_A_ROW || text.length > MAX_LINE_CHARS)
            throw new RowFault(UNCLOSED_QUOTE);
          this.readLine(text);
        }
      }
    } catch (error) {
      throw error instanceof RowFault ? faultAt(this.path, this.rowLine, error.message) : error;
    }
    return this.table?.grouper.take() ?? [];
  }

  /** The transactions that are left. Those of scattered rows come in a store, which keeps `memoryBytes` in memory. */
  async end(memoryBytes: number): Promise<Transaction[] | BlockStore> {
    if (this.openRow !== undefined) throw faultAt(this.path, this.rowLine, UNCLOSED_QUOTE);
    if (!this.table) throw this.finder.failure() ?? unreadable(this.path, 'it holds no transactions');
    this.endSample(this.table);
    const { grouper } = this.table;
    try {
      const last = grouper.finish();
      const store = await grouper.scattered?.transactions(memoryBytes);
      if (store?.endBlock() ?? last.length) return store ?? last;
    } catch (error) {
      throw error instanceof RowFault
        ? unreadable(this.path, error.message.replace(/^./, (first) => first.toLowerCase()).replace(/\.$/, ''))
        : error;
    }
    throw unreadable(this.path, 'it holds no transactions: every row was left out');
  }

  private readLine(text: string): void {
    if (this.table) this.readRow(text, this.table);
    else this.findLayout(text);
  }

  private findLayout(text: string): void {
    this.openRow = !COMMENT.test(text) && endsInQuotes(text) ? text : undefined;
    const found = this.openRow === undefined ? this.finder.offer({ text, number: this.rowLine }) : undefined;
    if (found) this.begin(found);
  }

  private begin({ layout, style, rows }: Found): void {
    const grouper = new Grouper(layout, this.choices, this.notes, this.limits);
    const reader = new RowReader(layout, this.choices, this.notes, grouper);
    const { database, names, txn, key, mode } = layout;
    const otherText = names.some(
      (name) => /query|sql|statement|text/i.test(name) || (style.separator === ' ' && /time$|stamp/i.test(name)),
    );
    const freeText = database?.freeText && !otherText ? names.map(plainWord).indexOf(plainWord(database.freeText)) : -1;
    const lastNeeded = Math.max(txn[0], ...mode, key.length === 1 ? key[0] : 0);
    this.table = { layout, style, reader, grouper, lastNeeded, freeText };
    for (const { text, number } of rows) {
      this.rowLine = number;
      this.readRow(text, this.table);
      if (this.openRow !== undefined) throw new RowFault(UNCLOSED_QUOTE);
    }
  }

  private readRow(text: string, table: Table): void {
    if (!startsWithDigit(text) && COMMENT.test(text)) return;
    const { layout, style, reader } = table;
    const cells = style.cells(text, layout.mode[0]);
    this.openRow = cells ? undefined : text;
    if (!cells) return;
    const width = this.mend(cells, table);
    if (dropEmptyEnd(cells).length === 0 || (layout.database && this.passesOver(text, cells, table))) return;
    try {
      // Where spaces part the cells, an empty one would move all that follow.
      const shifted = layout.database && style.separator === ' ' && width < style.width;
      if (shifted || cells.length > layout.names.length) throw wrongWidth(cells, table);
      reader.read(cells);
    } catch (error) {
      if (!(error instanceof RowFault)) throw error;
      if (this.passesOver(text, cells, table)) return;
      throw width <= table.lastNeeded ? wrongWidth(cells, table) : error;
    }
    this.rowsSinceFooter++;
    if (this.sample && this.sample.push(cells) >= SAMPLE_ROWS) this.endSample(table);
  }

  /** Joins again what a separator without quotes has cut, and returns the number of cells. */
  private mend(cells: string[], { layout, style, lastNeeded, freeText }: Table): number {
    const [mode] = layout.mode;
    if (style.separator === ',' && (cells.length > style.width || (mode === lastNeeded && !layout.database)))
      rejoinMode(cells, mode);
    const excess = cells.length - style.width;
    if (freeText >= 0 && excess > 0) {
      cells.splice(freeText, excess + 1, cells.slice(freeText, freeText + excess + 1).join(style.separator));
    }
    return cells.length;
  }

  /** Whether a line is a rule, a footer, the header again as where files were joined, or the rest of a long cell. */
  private passesOver(text: string, cells: readonly string[], { layout, style, freeText }: Table): boolean {
    const { names, txn, key, mode, database } = layout;
    if (isDecoration(text)) {
      if (RULE.test(text)) style.takeRule(text);
      this.checkFooter(rowsInFooter(text));
      return true;
    }
    if (database && DATE_ALONE.test(text)) {
      this.notes.of('left out', 'Dates between snapshots').rows++;
      return true;
    }
    if (style.ruled && '|│'.includes(style.separator) && cells.length > 1 && cells.filter(Boolean).length === 1) {
      return [...txn, ...key, ...mode, freeText].every((at) => !cells[at]);
    }
    const same = (at: number): boolean => plainWord(cells[at]?.replace('\ufeff', '') ?? '') === plainWord(names[at]);
    if (!same(mode[0]) || /^\d+$/.test(names[0])) return !database && repeatsRoles(cells, layout, this.choices);
    if (names.every((_, at) => same(at)) || (!database && repeatsRoles(cells, layout, this.choices))) return true;
    throw new RowFault('This header differs from the first. Keep each table in a file of its own.');
  }

  private checkFooter(rows: number | undefined): void {
    if (rows === undefined) return;
    if (rows !== this.rowsSinceFooter && this.notes.warnings.size < MAX_WARNINGS) {
      this.notes.warnings.add(
        `The footer on line ${this.rowLine} counts ${rows} rows, but ${this.rowsSinceFooter} were read.`,
      );
    }
    this.rowsSinceFooter = 0;
  }

  private endSample({ style, reader, grouper }: Table): void {
    const { layout } = reader;
    for (const warning of ignoredColumnWarnings(this.sample ?? [], layout, this.choices))
      this.notes.warnings.add(warning);
    this.sample = undefined;
    this.plainRows = PlainRows.of(layout, style.separator, reader.lockReaders[0].words, grouper, reader.watch);
  }
}

/** Whether these cells are a header that puts the transaction, the key and the mode where they already are. */
function repeatsRoles(cells: readonly string[], layout: Layout, choices: Choices): boolean {
  const header = new Header(cells, choices);
  return header.rolesNamed === 3 && header.places(layout);
}

function wrongWidth(cells: readonly string[], { layout, style }: Table): RowFault {
  const expected =
    {
      'four-column': 'a four-column row is txn,key,mode[,type]',
      'five-column': 'a five-column row is txn,0,type,key,mode',
      numbered: `the first row has ${layout.names.length}`,
    }[layout.format] ?? `the header has ${layout.names.length}`;
  const count = cells.length === 1 ? '1 cell' : `${cells.length} cells`;
  return new RowFault(`The row ${quoted(cells.join(style.separator))} has ${count}, but ${expected}.`);
}
