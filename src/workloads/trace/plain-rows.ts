import type { EventWatch } from './event-watch.js';
import type { Grouper } from './grouper.js';
import type { Layout } from './layout.js';
import type { KnownWord } from './lock-reader.js';
import { plainInteger, startsWithDigit } from './values.js';

const QUOTE = 34;
const MAX_MISSES = 1000;

/** The first letters of what may follow a mode and belong to it: GAP, INSERT_INTENTION and REC_NOT_GAP. */
const mayQualify = (char: string): boolean => char === 'G' || char === 'I' || char === 'R';

/**
 * Long traces are nearly all rows like `7,120334,IX,neword`: integers, a mode that has occurred before, no quotes and
 * no padding. Those are read in place, without cutting the line into cells.
 */
export class PlainRows {
  /** Where each cell of the line starts, and one past the end of the last. */
  private readonly starts: Int32Array;
  private readonly txn: number;
  private readonly key: number;
  private readonly mode: number;
  private readonly event: number;
  private readonly needed: number;
  private id = -1;
  private idText = '';
  /** Lines since the last plain row. */
  private misses = 0;

  private constructor(
    private readonly layout: Layout,
    private readonly separator: string,
    private readonly words: ReadonlyMap<string, KnownWord>,
    private readonly grouper: Grouper,
    private readonly watch: EventWatch | undefined,
  ) {
    this.starts = new Int32Array(layout.names.length + 1);
    [this.txn, this.key, this.mode, this.event] = [layout.txn[0], layout.key[0], layout.mode[0], layout.event];
    this.needed = Math.max(this.txn, this.key, this.mode) + 1;
  }

  static of(
    layout: Layout,
    separator: string,
    words: ReadonlyMap<string, KnownWord>,
    grouper: Grouper,
    watch: EventWatch,
  ): PlainRows | undefined {
    const simple = [layout.txn, layout.key, layout.mode].every(({ length }) => length === 1) && !layout.database;
    const noLog = layout.event < 0 || layout.format === 'five-column';
    const watched = watch.columns.length > 0 ? watch : undefined;
    return simple && noLog && separator !== ' ' ? new PlainRows(layout, separator, words, grouper, watched) : undefined;
  }

  /** Whether the line was such a row. Where few are, it stops trying. */
  read(line: string): boolean {
    if (this.misses > MAX_MISSES) return false;
    const plain = startsWithDigit(line) && this.take(line);
    this.misses = plain ? 0 : this.misses + 1;
    return plain;
  }

  private take(line: string): boolean {
    const { starts, txn, mode, event } = this;
    const separator = this.separator.charCodeAt(0);
    let cells = 1;
    for (let at = 0; at < line.length; at++) {
      const char = line.charCodeAt(at);
      if (char === separator) starts[cells++] = at + 1;
      else if (char === QUOTE) return false;
    }
    if (cells < this.needed || cells >= starts.length) return false;
    starts[cells] = line.length + 1;
    const id = this.integerAt(line, txn);
    const key = this.integerAt(line, this.key);
    if (id < 0 || key < 0 || (event >= 0 && this.integerAt(line, event) !== 0)) return false;
    const word = this.words.get(line.slice(starts[mode], starts[mode + 1] - 1));
    if (!word?.mode || word.note || (mode + 1 < cells && mayQualify(line[starts[mode + 1]]))) return false;
    if (this.watch && this.mayHoldEvent(line, cells, this.watch)) return false;
    let type: string | undefined;
    if (id !== this.id || !this.grouper.continues(this.idText)) {
      const column = this.layout.type;
      this.id = id;
      this.idText = line.slice(starts[txn], starts[txn + 1] - 1);
      if (column >= 0 && column < cells) type = line.slice(starts[column], starts[column + 1] - 1).trim();
    }
    this.grouper.request(this.idText, type, { key, mode: word.mode }, false);
    return true;
  }

  private mayHoldEvent(line: string, cells: number, watch: EventWatch): boolean {
    const { starts } = this;
    return watch.columns.some((at) => at < cells && watch.matters(at, line.slice(starts[at], starts[at + 1] - 1)));
  }

  private integerAt(line: string, column: number): number {
    return plainInteger(line, this.starts[column], this.starts[column + 1] - 1);
  }
}
