import { quoted } from '../../../files/printable.js';
import { plainWord } from '../../../protocol/trace-options.js';
import type { Choices, Notes } from '../context.js';
import { ASSUMED_NUMBERS, type Columns, FIVE_COLUMNS, FOUR_COLUMNS, numberedNames } from '../profiles/columns.js';
import { Header } from '../profiles/header.js';
import { NEEDED } from '../profiles/own-header.js';
import { isDatabaseMode, VENDOR_WORDS } from '../profiles/profiles.js';
import { eventOfWord, MODES_ALLOWED, modeOfWord } from '../profiles/words.js';
import { RowFault } from '../values.js';
import { dropEmptyEnd, rejoinMode, SEPARATORS } from './cells.js';
import { BLANK, COMMENT, isDecoration, type Line, RULE, TableStyle } from './table-style.js';

const MAX_TITLE_LINES = 50;
/** Words of a title such as "Lock mode by transaction" are not columns. */
const PROSE = /\s(by|of|for|per|and|with|each)\s/i;

export interface Found {
  readonly columns: Columns;
  readonly style: TableStyle;
  /** The lines so far that are rows. */
  readonly rows: readonly Line[];
}

interface HeaderLine {
  readonly header: Header;
  readonly style: TableStyle;
  readonly line: Line;
}

const shape = (cell = ''): string => cell.replace(/\d+/g, '0');
const mayBeMode = (cell = ''): boolean =>
  modeOfWord(cell) !== undefined || isDatabaseMode(cell) || /^([A-Z]{1,2}|\d|select|insert|update|delete)$/.test(cell);

/** Whether a line above the first row is a faulty row, which must be reported and not passed over as a title. */
function looksLikeRow(text: string, style: TableStyle, { txn, key, mode }: Columns, row: readonly string[]): boolean {
  const cells = style.cells(text);
  if (!cells || shape(dropEmptyEnd(cells)[txn[0]]) === shape(row[txn[0]]) || /^\s*\d+[,;\t|]/.test(text)) return true;
  if (cells.length === row.length && shape(cells[key[0]]) === shape(row[key[0]])) return true;
  const word = cells[mode[0]] ?? '';
  if (style.separator !== ' ') return cells.length >= 3 && (!/\s/.test(cells[0]) || mayBeMode(word));
  if (cells.length < 3 || cells.length > Math.max(4, row.length) || PROSE.test(text)) return false;
  return !/^\p{Lu}/u.test(cells[0]) || (mayBeMode(word) && !/\d/.test(word));
}

/** Finds a file's table from its header or first row, passing over the title lines above that. */
export class TableFinder {
  private readonly titles: Line[] = [];
  private header?: HeaderLine;
  /** NumPy and gnuplot users keep the header in a comment. */
  private commented?: HeaderLine;
  /** The title that comes closest to being a header. */
  private incomplete?: HeaderLine;
  /** Whether the user has given every column by its number. */
  private readonly numbered =
    NEEDED.every((role) => this.choices.columns[role]) &&
    !/[^\d,]/.test(Object.values(this.choices.columns).flat().join());

  constructor(
    private readonly choices: Choices,
    private readonly notes: Notes,
  ) {}

  offer(line: Line): Found | undefined {
    if (BLANK.test(line.text)) return undefined;
    if (RULE.test(line.text)) this.header?.style.takeRule(line.text);
    if (isDecoration(line.text)) return undefined;
    const text = line.text.replace(COMMENT, '');
    const isComment = text !== line.text;
    if (this.header) return isComment ? undefined : this.underHeader(this.header, line);
    for (const separator of SEPARATORS) {
      const style = new TableStyle(separator, text);
      const cells = dropEmptyEnd(style.cells(text) ?? []);
      if (cells.length < 2) continue;
      const candidate = { header: new Header(cells, this.choices), style, line };
      if (!(separator === ' ' && PROSE.test(text)) && this.isHeader(candidate, isComment)) {
        this[isComment ? 'commented' : 'header'] = candidate;
        return undefined;
      }
      const found = isComment ? undefined : this.asFirstRow(cells, style, line);
      if (found) return found;
    }
    if (!isComment && this.titles.push(line) > MAX_TITLE_LINES) throw this.failure();
    return undefined;
  }

  /** What to say of a file that has shown no table, unless it had no rows at all. */
  failure(): RowFault | undefined {
    if (this.header) return undefined;
    if (this.incomplete) return new RowFault(this.incomplete.header.shortfall, this.incomplete.line.number);
    const line = this.titles.find(({ text }) => /^\s*"?\d|[,;\t|].*[,;\t|]/.test(text)) ?? this.titles[0];
    const advice = this.numbered
      ? 'No line has all the columns that --columns names, with a mode in the right one.'
      : 'Expected txn,key,mode[,type], or a header that names txn, key and mode. --columns can name other columns. ' +
        'Without a header, give txn, key and mode by number.';
    const modes = `The modes are ${MODES_ALLOWED}; --modes says what other words mean.`;
    return (
      line && new RowFault(`${quoted(line.text)} is neither a trace row nor a header. ${advice} ${modes}`, line.number)
    );
  }

  private isHeader(candidate: HeaderLine, isComment: boolean): boolean {
    const { header } = candidate;
    const { rolesNamed, names } = header;
    if (rolesNamed === 0 && !names.some((name) => /mode$/i.test(name))) return false;
    const isRow = this.isMode(names[Number(this.choices.columns.mode?.[0]) - 1]);
    if (rolesNamed >= (this.numbered ? 2 : 1) && header.complete && !isRow) return true;
    const mayBe = !isComment && !this.numbered && !names.some((name) => /^\d/.test(name) || modeOfWord(name));
    if (mayBe && rolesNamed > (this.incomplete?.header.rolesNamed ?? -1)) this.incomplete = candidate;
    return false;
  }

  private underHeader(found: HeaderLine, line: Line): Found {
    const { header, style } = found;
    const columns = this.columnsOf(found, style.cells(line.text) ?? []);
    const isRow = ({ text }: Line): boolean => {
      const cells = dropEmptyEnd(style.cells(text) ?? []);
      return cells.length === header.names.length && mayBeMode(cells[columns.mode[0]]);
    };
    return this.found(columns, style, line, isRow);
  }

  private columnsOf({ header, line }: HeaderLine, row: readonly string[]): Columns {
    try {
      return header.columns(row, this.notes);
    } catch (error) {
      throw error instanceof RowFault ? new RowFault(error.message, line.number) : error;
    }
  }

  private isMode(cell = ''): boolean {
    const word = plainWord(cell);
    return modeOfWord(cell) !== undefined || VENDOR_WORDS.has(word) || this.choices.modes.has(word);
  }

  private asFirstRow(cells: string[], style: TableStyle, line: Line): Found | undefined {
    const columns = this.announced(cells) ?? (this.numbered ? this.byNumber(cells, style) : this.byPosition(cells));
    return columns && this.found(columns, style, line, (title) => looksLikeRow(title.text, style, columns, cells));
  }

  private announced(cells: readonly string[]): Columns | undefined {
    if (this.commented?.header.names.length !== cells.length) return undefined;
    const isMode = (cell: string): boolean => this.isMode(cell) || ASSUMED_NUMBERS.has(cell);
    if (!cells.some((cell) => isMode(cell) || eventOfWord(cell))) return undefined;
    const columns = this.columnsOf(this.commented, cells);
    return isMode(cells[columns.mode[0]]) || columns.profile || columns.event >= 0 ? columns : undefined;
  }

  private byPosition(row: readonly string[]): Columns | undefined {
    if (Object.keys(this.choices.columns).length > 0) return undefined;
    const cells = [...row];
    rejoinMode(cells, 2);
    const last = cells[cells.length - 1];
    if (cells.length <= 4 && this.isMode(cells[2])) return FOUR_COLUMNS;
    const isCode = FIVE_COLUMNS.numbers?.has(last) || this.isMode(last);
    return cells.length === 5 && cells[1] === '0' && isCode ? FIVE_COLUMNS : undefined;
  }

  /** With columns given by number, the last title line is the header if it is as wide as the row but looks unlike it. */
  private byNumber(cells: readonly string[], style: TableStyle): Columns | undefined {
    const word = cells[Number(this.choices.columns.mode?.[0]) - 1] ?? '';
    const bare = new Header(numberedNames(style.width), this.choices);
    if (!bare.complete || !(this.isMode(word) || /^\d$/.test(word) || isDatabaseMode(word))) return undefined;
    const columns = bare.columns(cells, this.notes);
    const names = style.cells(this.titles.at(-1)?.text ?? '') ?? [];
    const alike = (at: number): boolean => /\d/.test(cells[at] ?? '') && shape(names[at]) === shape(cells[at]);
    const isRow = mayBeMode(names[columns.mode[0]]) || [...columns.txn, ...columns.key].some(alike);
    if (isRow || names.length !== style.width) return { ...columns, format: 'numbered' };
    this.titles.pop();
    return { ...columns, names };
  }

  private found(columns: Columns, style: TableStyle, line: Line, isRow: (title: Line) => boolean): Found {
    const rows = this.titles.filter(isRow);
    if (!this.header && rows.length > 0 && this.incomplete?.line === rows[0]) throw this.failure();
    const titles = this.titles.filter((title) => !rows.includes(title));
    if (titles.length > 0)
      this.notes.of('left out', `Titles above the first row, from ${quoted(titles[0].text)}`).rows += titles.length;
    return { columns, style, rows: [...rows, line] };
  }
}
