import { faultAt } from '../../files/causes.js';
import { quoted } from '../../files/printable.js';
import type { InputError } from '../../protocol/errors.js';
import { cellsOf, SEPARATORS, type Separator } from './cells.js';
import { MODES_ALLOWED, modeOfCode, modeOfWord } from './mode-words.js';

export type TraceFormat = 'four-column' | 'five-column' | 'header';

/** Where a file keeps what. Columns count from 0; `type` is −1 if there is none. */
export interface Layout {
  readonly format: TraceFormat;
  readonly separator: Separator;
  readonly columns: number;
  readonly txn: number;
  readonly key: number;
  readonly mode: number;
  readonly type: number;
}

export interface Line {
  readonly number: number;
  readonly text: string;
}

const MAX_TITLE_LINES = 50;
/** A spreadsheet may put a comment in quotes. Its own error values, such as #N/A, are not comments. */
export const COMMENT = /^\s*(?:#(?!N\/A|[A-Z/0]+[!?])|\/\/|"#(?=[^"]*"[\s,;]*$))/;
const BLANK = /^[\s,;|"]*$/;

const FOUR_COLUMNS = { format: 'four-column', columns: 4, txn: 0, key: 1, mode: 2, type: 3 } as const;
const FIVE_COLUMNS = { format: 'five-column', columns: 5, txn: 0, key: 3, mode: 4, type: 2 } as const;

/** For each column, its names from the most to the least certain. */
const COLUMN_NAMES = {
  txn: [/^txn$/, /^(txn?|trx|xact|transaction)(id|num|number|no)?$/, /^[tx]id$/, /^id$/],
  key: [/^lock$/, /^(lock|key|lockkey)(id|name)?$/, /^(resource|object|item|record|row)(id|name|key)?$/],
  mode: [/^mode$/, /^lockmode$/, /^(locktype|access|accessmode|op|operation|rw)$/],
  type: [/^type$/, /^(txn?|trx|transaction|query)(type|name)$/],
};

const plainName = (cell: string): string => cell.toLowerCase().replace(/[-_.\s]/g, '');

function columnsNamed(cells: readonly string[], names: readonly RegExp[]): number[] {
  const matches = names.map((name) => cells.flatMap((cell, column) => (name.test(plainName(cell)) ? [column] : [])));
  return matches.find((columns) => columns.length > 0) ?? [];
}

function headerLayout(cells: readonly string[], separator: Separator): Layout | undefined {
  const [txn, key, mode, type] = Object.values(COLUMN_NAMES).map((names) => columnsNamed(cells, names)[0] ?? -1);
  if (txn < 0 || key < 0 || mode < 0) return undefined;
  return { format: 'header', separator, columns: cells.length, txn, key, mode, type };
}

function rowLayout(cells: readonly string[], separator: Separator): Layout | undefined {
  if (cells.length >= 3 && cells.length <= 4 && modeOfWord(cells[2])) return { ...FOUR_COLUMNS, separator };
  if (cells.length === 5 && cells[1] === '0' && modeOfCode(cells[4])) return { ...FIVE_COLUMNS, separator };
  return undefined;
}

/** Whether a row repeats the header, as it does where files were joined. */
export function isHeader(cells: readonly string[], layout: Layout): boolean {
  const again = headerLayout(cells, layout.separator);
  return again?.txn === layout.txn && again.key === layout.key && again.mode === layout.mode;
}

const shape = (cell = ''): string => cell.replace(/\d+/g, '0');

/** Finds a file's layout from its header or first row, passing over the title lines above that. */
export class LayoutFinder {
  private readonly titles: Line[] = [];
  /** NumPy and gnuplot users keep the header in a comment. */
  private commentedHeader?: Layout;

  constructor(private readonly path: string) {}

  /** The layout, once a line shows it, and the lines so far that are rows. */
  offer(line: Line): { layout: Layout; rows: Line[] } | undefined {
    if (BLANK.test(line.text)) return undefined;
    const text = line.text.replace(COMMENT, '');
    for (const separator of SEPARATORS) {
      const cells = cellsOf(text, separator) ?? [];
      const header = headerLayout(cells, separator);
      if (text !== line.text) {
        this.commentedHeader = header ?? this.commentedHeader;
      } else if (header) {
        // Words of a title such as "Lock mode by transaction" are not columns.
        if (separator === ' ' && cells.some((cell) => /^(by|of|for|per|and|with|each)$/i.test(cell))) break;
        this.checkNames(cells, line);
        return { layout: header, rows: [] };
      } else {
        const layout = this.announced(cells, separator) ?? rowLayout(cells, separator);
        if (layout) return { layout, rows: [...this.brokenRows(layout, cells), line] };
      }
    }
    if (text === line.text && this.titles.push(line) > MAX_TITLE_LINES) throw this.failure();
    return undefined;
  }

  /** What to say of a file that has shown no layout, unless it had no text at all. */
  failure(): InputError | undefined {
    const isRow = ({ text }: Line): boolean => /^\s*"?\d|[,;\t|].*[,;\t|]/.test(text);
    const line = this.titles.find(isRow) ?? this.titles[0];
    if (!line) return undefined;
    return faultAt(
      this.path,
      line.number,
      `${quoted(line.text)} is neither a trace row nor a header. Expected txn,key,mode[,type], or txn,0,type,key,1|2, ` +
        `or a header that names txn, lock and mode. The modes are ${MODES_ALLOWED}.`,
    );
  }

  private announced(cells: readonly string[], separator: Separator): Layout | undefined {
    const header = this.commentedHeader;
    return header?.columns === cells.length && modeOfCode(cells[header.mode]) ? { ...header, separator } : undefined;
  }

  /** A faulty first row must be reported, not passed over as a title. */
  private brokenRows({ separator, txn, key }: Layout, row: readonly string[]): Line[] {
    return this.titles.filter(({ text }) => {
      const cells = cellsOf(text, separator);
      if (!cells) return true;
      if (shape(cells[txn]) === shape(row[txn]) || /^\s*\d+[,;\t|]/.test(text)) return true;
      if (cells.length === row.length && shape(cells[key]) === shape(row[key])) return true;
      return separator !== ' ' && cells.length >= 3 && !/\s/.test(cells[0]);
    });
  }

  private checkNames(cells: readonly string[], line: Line): void {
    for (const role of ['txn', 'key', 'mode'] as const) {
      const [first, second] = columnsNamed(cells, COLUMN_NAMES[role]);
      if (second === undefined) continue;
      const both = `${quoted(cells[first])} and ${quoted(cells[second])}`;
      throw faultAt(this.path, line.number, `The columns ${both} could both hold the ${role}. Rename one.`);
    }
  }
}
