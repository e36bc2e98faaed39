import type { Context } from '../context.js';
import { plainInteger, startsWithDigit } from '../values.js';
import { MAY_BE_EVENT } from './events.js';
import type { Grouper } from './grouper.js';
import type { RowReader } from './row-reader.js';

const QUOTE = 34;
const MAX_MISSES = 1000;

/** The first letters of what may follow a mode and belong to it: GAP, INSERT_INTENTION and REC_NOT_GAP. */
const mayQualify = (char: string): boolean => char === 'G' || char === 'I' || char === 'R';

/**
 * Long traces are nearly all rows like `7,120334,IX,neword`: integers, a mode that has occurred before, no quotes and
 * no padding. Those are read in place, without cutting the line into cells.
 */
export class PlainRows {
  private readonly columns = this.context.columns;
  /** Where each cell of the line starts, and one past the end of the last. */
  private readonly starts = new Int32Array(this.columns.names.length + 1);
  private readonly lastNeeded = Math.max(...this.columns.txn, ...this.columns.key, ...this.columns.mode);
  private readonly words = this.reader.lockReaders[0].words;
  private readonly watched = this.reader.events.watched;
  private id = -1;
  private idText = '';
  /** Lines since the last plain row. Where few rows are plain, or none can be, it stops trying. */
  private misses = 0;

  constructor(
    private readonly context: Context,
    private readonly separator: string,
    private readonly reader: RowReader,
    private readonly grouper: Grouper,
  ) {
    const { txn, key, mode, event, format, profile } = this.columns;
    const isLog = event >= 0 && format !== 'five-column';
    if (profile || isLog || separator === ' ' || txn.length + key.length + mode.length > 3) this.misses = Infinity;
  }

  /** Whether the line was such a row. */
  read(line: string): boolean {
    if (this.misses > MAX_MISSES || !this.reader.doubts.settled || this.context.columns !== this.columns) return false;
    const plain = startsWithDigit(line) && this.take(line);
    this.misses = plain ? 0 : this.misses + 1;
    return plain;
  }

  private take(line: string): boolean {
    const { starts } = this;
    const { txn, key, mode, type, event } = this.columns;
    const separator = this.separator.charCodeAt(0);
    let cells = 1;
    for (let at = 0; at < line.length; at++) {
      const char = line.charCodeAt(at);
      if (char === separator) starts[cells++] = at + 1;
      else if (char === QUOTE) return false;
    }
    if (cells <= this.lastNeeded || cells >= starts.length) return false;
    starts[cells] = line.length + 1;
    const id = this.integerAt(line, txn[0]);
    const integer = this.integerAt(line, key[0]);
    if (id < 0 || integer < 0 || (event >= 0 && this.integerAt(line, event) !== 0)) return false;
    const word = this.words.get(this.textAt(line, mode[0]));
    if (!word?.mode || word.note || (mode[0] + 1 < cells && mayQualify(line[starts[mode[0] + 1]]))) return false;
    if (this.watched.length > 0 && this.mayHoldEvent(line, cells)) return false;
    const continues = id === this.id && this.grouper.continues(this.idText);
    this.id = id;
    if (!continues) this.idText = this.textAt(line, txn[0]);
    const typeText = !continues && type >= 0 && type < cells ? this.textAt(line, type).trim() : undefined;
    this.grouper.request(this.idText, typeText, { key: integer, mode: word.mode }, 'acquire');
    return true;
  }

  private mayHoldEvent(line: string, cells: number): boolean {
    const words = this.watched.filter((at) => at < cells).map((at) => this.textAt(line, at));
    return words.some((word) => MAY_BE_EVENT.test(word) || this.reader.events.chosen(word));
  }

  private textAt(line: string, column: number): string {
    return line.slice(this.starts[column], this.starts[column + 1] - 1);
  }

  private integerAt(line: string, column: number): number {
    return plainInteger(line, this.starts[column], this.starts[column + 1] - 1);
  }
}
