import { quoted } from '../../../files/printable.js';
import { plainWord } from '../../../protocol/trace-options.js';
import type { Context } from '../context.js';
import { Header } from '../profiles/header.js';
import { RowFault, startsWithDigit } from '../values.js';
import { dropEmptyEnd, rejoinMode } from './cells.js';
import { COMMENT, DATE_ALONE, isDecoration, type Line, RULE, rowsInFooter, type TableStyle } from './table-style.js';

/** Cuts the lines of a table into rows, and passes over those that are none. */
export class Table {
  rowsSinceFooter = 0;
  /** The last column that every request fills. */
  private readonly lastNeeded: number;
  /** The column that may hold the separator without quotes, or −1. */
  private readonly freeText: number;

  constructor(
    private readonly context: Context,
    private readonly style: TableStyle,
    private readonly take: (cells: readonly string[]) => void,
  ) {
    const { profile, names, txn, key, mode } = context.columns;
    const otherText = style.separator === ' ' ? /query|sql|statement|text|time$|stamp/i : /query|sql|statement|text/i;
    const freeText = names.some((name) => otherText.test(name)) ? undefined : profile?.freeText;
    this.freeText = freeText ? names.map(plainWord).indexOf(plainWord(freeText)) : -1;
    this.lastNeeded = Math.max(txn[0], ...mode, key.length === 1 ? key[0] : 0);
  }

  /** False if the line ends inside a quoted cell, and so has not been read. */
  read(line: Line): boolean {
    if (!startsWithDigit(line.text) && COMMENT.test(line.text)) return true;
    const { style, context } = this;
    const { columns } = context;
    const cells = style.cells(line.text, columns.mode[0]);
    if (!cells) return false;
    const width = this.mend(cells);
    if (dropEmptyEnd(cells).length === 0 || (columns.profile && this.passesOver(line, cells))) return true;
    try {
      // Where spaces part the cells, an empty one would move all that follow.
      const shifted = columns.profile && style.separator === ' ' && width < style.width;
      if (shifted || cells.length > columns.names.length) throw this.wrongWidth(cells);
      this.take(cells);
      this.rowsSinceFooter++;
    } catch (error) {
      if (!(error instanceof RowFault)) throw error;
      if (!this.passesOver(line, cells)) throw width <= this.lastNeeded ? this.wrongWidth(cells) : error;
    }
    return true;
  }

  /** Joins again what a separator without quotes has cut, and returns the number of cells. */
  private mend(cells: string[]): number {
    const { style, freeText } = this;
    const [mode] = this.context.columns.mode;
    if (
      style.separator === ',' &&
      (cells.length > style.width || (mode === this.lastNeeded && !this.context.columns.profile))
    )
      rejoinMode(cells, mode);
    const excess = cells.length - style.width;
    if (freeText >= 0 && excess > 0)
      cells.splice(freeText, excess + 1, cells.slice(freeText, freeText + excess + 1).join(style.separator));
    return cells.length;
  }

  /** Whether a line is a rule, a footer, a date, the header again, or the rest of a long cell. */
  private passesOver({ text, number }: Line, cells: readonly string[]): boolean {
    const { style, context } = this;
    const { columns, notes } = context;
    const { names, txn, key, mode, profile } = columns;
    if (isDecoration(text)) {
      if (RULE.test(text)) style.takeRule(text);
      const counted = rowsInFooter(text);
      if (counted !== undefined && counted !== this.rowsSinceFooter)
        notes.warnOfOne(`The footer on line ${number} counts ${counted} rows, but ${this.rowsSinceFooter} were read.`);
      if (counted !== undefined) this.rowsSinceFooter = 0;
      return true;
    }
    if (profile && DATE_ALONE.test(text)) {
      notes.of('left out', 'Dates between snapshots').rows++;
      return true;
    }
    if (style.ruled && '|│'.includes(style.separator) && cells.length > 1 && cells.filter(Boolean).length === 1)
      return [...txn, ...key, ...mode, columns.session ?? -1, this.freeText].every((at) => !cells[at]);
    if (!profile && new Header(cells, this.context.choices).places(columns)) return true;
    const same = (at: number): boolean => plainWord(cells[at]?.replace('\ufeff', '') ?? '') === plainWord(names[at]);
    if (!same(mode[0]) || /^\d+$/.test(names[0])) return false;
    if (!names.every((_, at) => same(at)))
      throw new RowFault('This header differs from the first. Keep each table in a file of its own.');
    this.context.snapshot++;
    return true;
  }

  private wrongWidth(cells: readonly string[]): RowFault {
    const { format, names, profile } = this.context.columns;
    const expected = `the table has ${names.length}${format === 'four-column' ? ', or 3 without a type' : ''}`;
    const count = cells.length === 1 ? '1 cell' : `${cells.length} cells`;
    const advice = profile && this.style.separator === ' ' ? ' Export it with commas, tabs or bars between cells.' : '';
    return new RowFault(`The row ${quoted(cells.join(this.style.separator))} has ${count}, but ${expected}.${advice}`);
  }
}
