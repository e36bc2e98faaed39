import { faultAt } from '../../files/causes.js';
import { quoted } from '../../files/printable.js';
import type { InputError } from '../../protocol/errors.js';
import { plainWord } from '../../protocol/trace-options.js';
import { dropEmptyEnd, rejoinMode, SEPARATORS } from './cells.js';
import { isDatabaseMode, VENDOR_WORDS } from './databases/databases.js';
import { Header } from './header.js';
import { type Choices, FIVE_COLUMNS, FOUR_COLUMNS, type Layout, type Line, numberedNames } from './layout.js';
import { eventOfWord, MODES_ALLOWED, modeOfWord, NETLOCK_MODES, NUMBERED_MODES } from './mode-words.js';
import type { Notes } from './notes.js';
import { BLANK, COMMENT, isDecoration, ONE_COLUMN_A_LINE, RULE, TableStyle } from './table-style.js';
import { RowFault } from './values.js';

const MAX_TITLE_LINES = 50;
/** Words of a title such as "Lock mode by transaction" are not columns. */
const PROSE = /\s(by|of|for|per|and|with|each)\s/i;
const JSON_START = /^\s*(?:\[\s*)?(?:\{\s*"|[[{]\s*$)/;
const JSON_ADVICE =
  "This is JSON, and a trace is a table. Make one with the header txn,key,mode, for example with jq's @csv.";

export interface Found {
  readonly layout: Layout;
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

/** Finds a file's layout from its header or first row, passing over the title lines above that. */
export class LayoutFinder {
  private readonly titles: Line[] = [];
  private header?: HeaderLine;
  /** NumPy and gnuplot users keep the header in a comment. */
  private commented?: HeaderLine;
  /** The titles that would be a header, if they named more. */
  private readonly incomplete = new Map<Line, Header>();
  /** Whether the user has given every column by its number. */
  private readonly numbered: boolean;

  constructor(
    private readonly path: string,
    private readonly choices: Choices,
    private readonly notes: Notes,
  ) {
    const { txn, key, mode } = choices.columns;
    this.numbered =
      Boolean(txn && key && mode) &&
      Object.values(choices.columns)
        .flat()
        .every((name) => /^\d+$/.test(name));
  }

  offer(line: Line): Found | undefined {
    if (BLANK.test(line.text)) return undefined;
    if (ONE_COLUMN_A_LINE.test(line.text)) {
      throw new RowFault(
        'This output has one column a line. Print it as a table: without \\G in mysql, with \\x off in psql.',
      );
    }
    if (RULE.test(line.text)) this.header?.style.takeRule(line.text);
    if (isDecoration(line.text)) return undefined;
    const text = line.text.replace(COMMENT, '');
    const isComment = text !== line.text;
    if (this.header) return isComment ? undefined : this.underHeader(this.header, line);
    for (const separator of SEPARATORS) {
      const style = new TableStyle(separator, text);
      const cells = dropEmptyEnd(style.cells(text) ?? []);
      if (cells.length < 2) continue;
      const header = separator === ' ' && PROSE.test(text) ? undefined : this.asHeader(cells, line, isComment);
      if (header) {
        this[isComment ? 'commented' : 'header'] = { header, style, line };
        return undefined;
      }
      const found = isComment ? undefined : this.asFirstRow(cells, style, line);
      if (found) return found;
    }
    if (!isComment && this.titles.push(line) > MAX_TITLE_LINES) throw this.failure();
    return undefined;
  }

  /** What to say of a file that has shown no layout, unless it had no rows at all. */
  failure(): InputError | undefined {
    if (this.header) return undefined;
    const [best] = [...this.incomplete].sort(([, a], [, b]) => b.rolesNamed - a.rolesNamed);
    if (best && !this.numbered) return faultAt(this.path, best[0].number, best[1].shortfall);
    const isRow = ({ text }: Line): boolean => /^\s*"?\d|[,;\t|].*[,;\t|]/.test(text);
    const line = this.titles.find(isRow) ?? this.titles[0];
    if (!line) return undefined;
    if (JSON_START.test(line.text)) return faultAt(this.path, line.number, JSON_ADVICE);
    const advice =
      Object.keys(this.choices.columns).length === 0
        ? 'Expected txn,key,mode[,type], or txn,0,type,key,1|2, or a header that names txn, lock and mode. ' +
          'Name other columns like --columns txn=2,key=4,mode=3.'
        : this.numbered
          ? 'No line has all the columns that --columns names, with a mode in the right one.'
          : 'No header has the columns that --columns names. Without a header, give txn, key and mode by number.';
    const modes = `The modes are ${MODES_ALLOWED}; say what others mean like --modes U=X.`;
    return faultAt(
      this.path,
      line.number,
      `${quoted(line.text)} is neither a trace row nor a header. ${advice} ${modes}`,
    );
  }

  private asHeader(cells: readonly string[], line: Line, isComment: boolean): Header | undefined {
    const header = new Header(cells, this.choices);
    const { rolesNamed } = header;
    if (rolesNamed === 0 && (this.numbered || !header.looksLikeListing)) return undefined;
    const [modeColumn = ''] = this.choices.columns.mode ?? [];
    const isRow = this.isMode(cells[Number(modeColumn) - 1]);
    if (rolesNamed >= (this.numbered ? 2 : 1) && header.complete && !isRow) return header;
    const namesOnly = !cells.some((cell) => /^\d/.test(cell) || modeOfWord(cell));
    if (!isComment && namesOnly && rolesNamed > (this.incomplete.get(line)?.rolesNamed ?? -1))
      this.incomplete.set(line, header);
    return undefined;
  }

  private underHeader(found: HeaderLine, line: Line): Found {
    const { header, style } = found;
    const layout = this.layoutOf(found, style.cells(line.text) ?? []);
    const isRow = ({ text }: Line): boolean => {
      const cells = dropEmptyEnd(style.cells(text) ?? []);
      return cells.length === header.names.length && mayBeMode(cells[layout.mode[0]]);
    };
    return this.found(layout, style, line, isRow);
  }

  private layoutOf({ header, line }: HeaderLine, row: readonly string[]): Layout {
    try {
      return header.layout(row, (message) => this.notes.warnings.add(message));
    } catch (error) {
      throw error instanceof RowFault ? faultAt(this.path, line.number, error.message) : error;
    }
  }

  private isMode(cell = ''): boolean {
    const word = plainWord(cell);
    return modeOfWord(cell) !== undefined || VENDOR_WORDS.has(word) || this.choices.modes.has(word);
  }

  private asFirstRow(cells: string[], style: TableStyle, line: Line): Found | undefined {
    const layout = this.announced(cells) ?? (this.numbered ? this.byNumber(cells, style) : this.byPosition(cells));
    return layout && this.found(layout, style, line, (title) => this.looksLikeRow(title, style, layout, cells));
  }

  private announced(cells: readonly string[]): Layout | undefined {
    if (this.commented?.header.names.length !== cells.length) return undefined;
    if (!cells.some((cell) => this.isMode(cell) || NUMBERED_MODES.has(cell) || eventOfWord(cell))) return undefined;
    const layout = this.layoutOf(this.commented, cells);
    const word = cells[layout.mode[0]];
    return this.isMode(word) || NUMBERED_MODES.has(word) || layout.database || layout.event >= 0 ? layout : undefined;
  }

  private byPosition(row: readonly string[]): Layout | undefined {
    if (Object.keys(this.choices.columns).length > 0) return undefined;
    const cells = [...row];
    rejoinMode(cells, 2);
    const last = cells[cells.length - 1];
    if (cells.length <= 4 && this.isMode(cells[2])) return FOUR_COLUMNS;
    const isCode = NUMBERED_MODES.has(last) || NETLOCK_MODES.has(last) || this.isMode(last);
    return cells.length === 5 && cells[1] === '0' && isCode ? FIVE_COLUMNS : undefined;
  }

  /** The last title is the header if it is as wide as the row, and nothing like it. */
  private byNumber(cells: readonly string[], style: TableStyle): Layout | undefined {
    const word = cells[Number(this.choices.columns.mode?.[0]) - 1] ?? '';
    const bare = new Header(numberedNames(style.width), this.choices);
    if (!bare.complete || !(this.isMode(word) || /^\d$/.test(word) || isDatabaseMode(word))) return undefined;
    const layout = bare.layout(cells, () => {});
    const title = this.titles.at(-1);
    const names = style.cells(title?.text ?? '') ?? [];
    const alike = (at: number): boolean => /\d/.test(cells[at] ?? '') && shape(names[at]) === shape(cells[at]);
    if (
      names.length !== style.width ||
      mayBeMode(names[layout.mode[0]]) ||
      [...layout.txn, ...layout.key].some(alike)
    ) {
      return { ...layout, format: 'numbered' };
    }
    this.titles.pop();
    return { ...layout, names };
  }

  /** A faulty first row must be reported, not passed over as a title. */
  private looksLikeRow({ text }: Line, style: TableStyle, { txn, key, mode }: Layout, row: readonly string[]): boolean {
    const cells = style.cells(text);
    if (!cells) return true;
    dropEmptyEnd(cells);
    if (shape(cells[txn[0]]) === shape(row[txn[0]]) || /^\s*\d+[,;\t|]/.test(text)) return true;
    if (cells.length === row.length && shape(cells[key[0]]) === shape(row[key[0]])) return true;
    if (style.separator !== ' ') return cells.length >= 3 && (!/\s/.test(cells[0]) || mayBeMode(cells[mode[0]]));
    if (cells.length < 3 || cells.length > Math.max(4, row.length) || PROSE.test(text)) return false;
    const word = cells[mode[0]] ?? '';
    return !/^\p{Lu}/u.test(cells[0]) || (mayBeMode(word) && !/\d/.test(word));
  }

  private found(layout: Layout, style: TableStyle, line: Line, isRow: (title: Line) => boolean): Found {
    const rows = this.titles.filter(isRow);
    const header = this.incomplete.get(rows[0]);
    if (header && !this.numbered) throw faultAt(this.path, rows[0].number, header.shortfall);
    const titles = this.titles.filter((title) => !rows.includes(title));
    if (titles.length > 0)
      this.notes.of('left out', `Titles above the first row, from ${quoted(titles[0].text)}`).rows += titles.length;
    return { layout, style, rows: [...rows, line] };
  }
}
