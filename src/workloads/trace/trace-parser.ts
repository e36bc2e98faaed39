import { faultAt, unreadable } from '../../files/causes.js';
import { quoted } from '../../files/printable.js';
import type { InputError } from '../../protocol/errors.js';
import { canonicalKey, type Key, type LockRequest, type Transaction } from '../../protocol/transaction.js';
import { cellsOf } from './cells.js';
import { COMMENT, isHeader, type Layout, LayoutFinder, type Line } from './layout.js';
import { MODES_ALLOWED, modeOfCode, modeOfWord } from './mode-words.js';
import { SeenIds } from './seen-ids.js';

export const MAX_LINE_CHARS = 65_536;
const MAX_ROWS_A_TXN = 1_000_000;
const MAX_LINES_A_ROW = 100;

const EXACT_DIGITS = 15;
const DIGIT_ZERO = 48;
/** As in 1.2E+11. Hexadecimal keys such as 12e4 have no sign. */
const ROUNDED_NUMBER = /^\d(?:[.,]\d+)?e\+\d+$/i;
/** As in 120,334 or 120334.0. */
const DRESSED_INTEGER = /^(?:[1-9]\d{0,2}(?:[,.'’\s]\d{3})+|\d+[.,]0+)$/;
const MISSING_VALUE = /^(?:#?N\/A|#REF!|#VALUE!|#NAME\?|#NUM!|#DIV\/0!|#{3,}|NaN|nan|n\/a|-?inf)$/;
const FULL_WIDTH_DIGITS = /^[０-９]+$/;

const startsWithDigit = (text: string): boolean => (text.charCodeAt(0) - DIGIT_ZERO) >>> 0 <= 9;

/** The value of a short integer without leading zeros, or else −1. */
function plainInteger(text: string): number {
  if (text.length > EXACT_DIGITS || (text.length > 1 && text.charCodeAt(0) === DIGIT_ZERO)) return -1;
  let value = 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - DIGIT_ZERO;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

/** Turns the lines of one trace file into transactions. */
export class TraceParser {
  layout?: Layout;
  private readonly finder: LayoutFinder;
  private readonly seen: SeenIds;
  private linesRead = 0;
  /** The line on which the current row starts. */
  private rowLine = 0;
  /** A row so far, while one of its quoted cells runs over several lines. */
  private openRow?: string;
  private hasTextKeys = false;
  private current?: { id: string; type?: string; locks: LockRequest[] };
  private finished: Transaction[] = [];

  constructor(
    private readonly path: string,
    rememberedIds: number,
  ) {
    this.finder = new LayoutFinder(path);
    this.seen = new SeenIds(rememberedIds);
  }

  /** The transactions that these lines complete. */
  read(lines: readonly string[]): Transaction[] {
    this.finished = [];
    for (const text of lines) {
      const number = ++this.linesRead;
      if (this.layout) this.readLine(text, number, this.layout);
      else this.findLayout({ text, number });
    }
    return this.finished;
  }

  /** The last transaction. */
  end(): Transaction {
    if (this.openRow !== undefined) throw this.unclosedQuote();
    if (this.current) return this.current;
    throw (!this.layout && this.finder.failure()) || unreadable(this.path, 'it holds no transactions');
  }

  private findLayout(line: Line): void {
    const found = this.finder.offer(line);
    if (!found) return;
    this.layout = found.layout;
    for (const { text, number } of found.rows) this.readLine(text, number, found.layout);
  }

  private readLine(line: string, number: number, layout: Layout): void {
    let text = line;
    if (this.openRow === undefined) {
      this.rowLine = number;
      if (!startsWithDigit(line) && COMMENT.test(line)) return;
    } else {
      text = `${this.openRow}\n${line}`;
      if (number - this.rowLine >= MAX_LINES_A_ROW || text.length > MAX_LINE_CHARS) throw this.unclosedQuote();
    }
    const cells = cellsOf(text, layout.separator);
    this.openRow = cells ? undefined : text;
    if (cells && cells.length > 0) this.readRow(cells, layout);
  }

  private readRow(cells: readonly string[], layout: Layout): void {
    const id = cells[layout.txn];
    const key = cells[layout.key];
    const word = cells[layout.mode] ?? '';
    const mode = layout.format === 'four-column' ? modeOfWord(word) : modeOfCode(word);
    if (
      !id ||
      !key ||
      !mode ||
      cells.length > layout.columns ||
      (layout.format === 'five-column' && cells[1] !== '0')
    ) {
      if (isHeader(cells, layout)) return;
      throw this.fault(faultOfRow(cells, layout));
    }
    const txn = id === this.current?.id ? this.current : this.begin(id, layout.type < 0 ? '' : cells[layout.type]);
    const integer = plainInteger(key);
    if (txn.locks.push({ key: integer >= 0 ? integer : this.otherKey(key), mode }) > MAX_ROWS_A_TXN) {
      throw this.fault(`Transaction ${quoted(id)} has more than the limit of ${MAX_ROWS_A_TXN} rows.`);
    }
  }

  private begin(id: string, type: string | undefined): { locks: LockRequest[] } {
    const integer = plainInteger(id);
    if (integer < 0) this.checkIntact('transaction id', id);
    if (!this.seen.add(id, integer)) {
      throw this.fault(
        `The rows of transaction ${quoted(id)} are not together: it comes again after others. ` +
          'Sort the rows by transaction, or give each transaction an id of its own.',
      );
    }
    if (this.current) this.finished.push(this.current);
    this.current = { id, type: type || undefined, locks: [] };
    return this.current;
  }

  private otherKey(text: string): Key {
    this.checkIntact('key', text);
    const key = canonicalKey(text);
    if (typeof key !== 'string' || this.hasTextKeys) return key;
    if (DRESSED_INTEGER.test(text)) {
      throw this.fault(
        `The key ${quoted(text)} looks like a formatted number. Save the column as plain digits or, if it is meant ` +
          'as text, put a letter before it.',
      );
    }
    this.hasTextKeys = true;
    return key;
  }

  private checkIntact(what: string, text: string): void {
    if (text.includes('\n')) throw this.unclosedQuote();
    if (MISSING_VALUE.test(text)) throw this.fault(`The ${what} is ${quoted(text)}, which marks a missing value.`);
    if (FULL_WIDTH_DIGITS.test(text)) throw this.fault(`The ${what} ${quoted(text)} has full-width digits. Use 0–9.`);
    if (!ROUNDED_NUMBER.test(text)) return;
    throw this.fault(
      `The ${what} ${quoted(text)} is in a spreadsheet's exponent form, which loses digits. ` +
        'Export it again from the original, with that column formatted as text.',
    );
  }

  private unclosedQuote(): InputError {
    return this.fault('A quoted cell is not closed, or text follows its closing quote.');
  }

  private fault(message: string): InputError {
    return faultAt(this.path, this.rowLine, message);
  }
}

function faultOfRow(cells: readonly string[], layout: Layout): string {
  const { format, columns, txn, key, mode } = layout;
  const expected = {
    'four-column': 'a four-column row is txn,key,mode[,type]',
    'five-column': 'a five-column row is txn,0,type,key,mode',
    header: `the header has ${columns}`,
  }[format];
  if (cells.length > columns || cells.length <= Math.max(txn, key, mode)) {
    const count = cells.length === 1 ? '1 cell' : `${cells.length} cells`;
    return `The row ${quoted(cells.join(layout.separator))} has ${count}, but ${expected}.`;
  }
  if (!cells[txn]) return 'The transaction id is empty.';
  if (!cells[key]) return 'The key is empty.';
  if (!cells[mode]) return 'The mode is empty.';
  if (format === 'five-column' && cells[1] !== '0') return `The second cell is ${quoted(cells[1])}, but ${expected}.`;
  const codes = format === 'four-column' ? '' : '1 (S), 2 (X), ';
  return `${quoted(cells[mode])} is not a lock mode. The modes are ${codes}${MODES_ALLOWED}.`;
}
