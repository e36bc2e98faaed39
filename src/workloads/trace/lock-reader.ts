import { printable, quoted } from '../../files/printable.js';
import type { ModeName } from '../../protocol/modes.js';
import { plainWord } from '../../protocol/trace-options.js';
import { canonicalKey, type Key } from '../../protocol/transaction.js';
import { columnOf, type Meaning, type ModeTable, type Resource } from './databases/database.js';
import { VENDOR_WORDS } from './databases/databases.js';
import type { Choices, Layout } from './layout.js';
import { MODES_ALLOWED, modeOfWord, NETLOCK_MODES, NUMBERED_MODES, typedWord } from './mode-words.js';
import type { Counted, Notes } from './notes.js';
import { checkIntact, DRESSED_INTEGER, joined, plainInteger, present, RowFault } from './values.js';

const MAX_REMEMBERED_WORDS = 256;

/** A mode word's meaning, and the note that counts its rows. */
export interface KnownWord {
  readonly mode: ModeName | undefined;
  readonly second: Meaning['second'];
  readonly note: Counted | undefined;
}

function describe({ mode, second, why }: Meaning): string {
  const parts = [mode, second && `${second.mode} on the ${second.name} the key`].filter(Boolean);
  return parts.length > 0 ? ` as ${parts.join(', and ')}: ${why}` : `: ${why}`;
}

/** Reads the key and the mode from the rows of one kind of resource. A file that is no database's has one kind. */
export class LockReader {
  /** By the word as the file spells it. */
  readonly words = new Map<string, KnownWord>();
  readonly keyColumns: readonly number[];
  readonly leftOut?: Counted;
  private readonly patterns: readonly (readonly [number, RegExp])[];
  private readonly needs: readonly { names: readonly string[]; columns: readonly number[] }[];
  private readonly modes?: ModeTable;
  private hasTextKeys = false;

  constructor(
    private readonly layout: Layout,
    private readonly choices: Choices,
    private readonly notes: Notes,
    { when = {}, key = [], needs = [], modes, leftOut }: Resource = {},
  ) {
    const plain = layout.names.map(plainWord);
    const indexOf = (name: string): number =>
      name === layout.database?.mode ? layout.mode[0] : columnOf(name, plain, layout.database);
    const among = (names: readonly string[]): number[] => names.map(indexOf).filter((at) => at >= 0);
    this.patterns = Object.entries(when).map(([name, pattern]) => [indexOf(name), pattern]);
    this.keyColumns = layout.key.length > 0 ? layout.key : among(key);
    this.needs = layout.key.length > 0 ? [] : needs.map((names) => ({ names, columns: among(names) }));
    this.modes = modes;
    if (leftOut) this.leftOut = notes.of('left out', leftOut[0].toUpperCase() + leftOut.slice(1));
  }

  /** The columns that decide whether a row is of this kind. */
  get testedColumns(): number[] {
    return this.patterns.map(([column]) => column);
  }

  matches(cells: readonly string[]): boolean {
    return this.patterns.every(([column, pattern]) => pattern.test(column < 0 ? '' : present(cells[column])));
  }

  wordOf(cell: string): KnownWord | undefined {
    const known = this.words.get(cell);
    if (known) return known;
    const meaning = this.meaningOf(cell);
    if (!meaning) return undefined;
    const { mode, second, why } = meaning;
    const kind = mode || second ? (/^[789]$/.test(cell) ? 'read' : 'approximated') : 'left out';
    const note = why ? this.notes.of(kind, printable(`Mode ${cell}${describe(meaning)}`)) : undefined;
    const word = { mode, second, note };
    if (this.words.size < MAX_REMEMBERED_WORDS) this.words.set(cell, word);
    return word;
  }

  unknownMode(cell: string): RowFault {
    if (cell === '') return new RowFault('The mode is empty.');
    const { format, database } = this.layout;
    const codes = format === 'four-column' ? '' : '1 (S), 2 (X), ';
    const known = database ? ` of ${format} for this kind of lock.` : `. The modes are ${codes}${MODES_ALLOWED}.`;
    const word = typedWord(cell);
    return new RowFault(
      `${quoted(cell)} is not a lock mode${known} Say what it means, like --modes ${word}=X or --modes ${word}=skip`,
    );
  }

  keyOf(cells: readonly string[]): Key {
    const { keyColumns } = this;
    if (keyColumns.length === 1 && !this.modes) return this.singleKey(cells[keyColumns[0]] ?? '');
    for (const { names, columns } of this.needs) {
      if (columns.some((column) => present(cells[column]) !== '')) continue;
      const cause =
        columns.length > 0 ? `its ${this.layout.names[columns[0]]} is empty or NULL` : `there is no column ${names[0]}`;
      throw new RowFault(
        `Nothing names this lock: ${cause}. Export the column or drop such rows, or name other columns with --columns key=A+B.`,
      );
    }
    return keyColumns.length === 0 ? 'table' : canonicalKey(joined('key', cells, keyColumns));
  }

  private singleKey(text: string): Key {
    const integer = plainInteger(text);
    if (integer >= 0) return integer;
    checkIntact('key', text);
    const key = canonicalKey(text);
    if (typeof key !== 'string' || this.hasTextKeys) return key;
    if (DRESSED_INTEGER.test(text)) {
      throw new RowFault(
        `The key ${quoted(text)} looks like a formatted number. Save the column as plain digits or, if it is meant ` +
          'as text, put a letter before it.',
      );
    }
    this.hasTextKeys = true;
    return key;
  }

  private meaningOf(cell: string): Meaning | undefined {
    const word = plainWord(cell);
    const chosen = this.choices.modes.get(word);
    if (chosen) {
      this.notes.usedWords.add(word);
      return chosen === 'skip' ? { why: 'as --modes says' } : { mode: chosen };
    }
    if (this.modes) return this.modes.get(word);
    const { format } = this.layout;
    if (format === 'five-column' && NETLOCK_MODES.has(cell))
      return { mode: NETLOCK_MODES.get(cell), why: 'so NetLock reads it' };
    if (format !== 'four-column' && NUMBERED_MODES.has(cell)) {
      if (format !== 'five-column') {
        this.notes.warnings.add(
          'The modes are numbers: 1 was read as S and 2 as X. Confirm or change that, like --modes 1=S,2=X',
        );
      }
      return { mode: NUMBERED_MODES.get(cell) };
    }
    const mode = modeOfWord(cell);
    if (mode) return { mode };
    const meaning = VENDOR_WORDS.get(word);
    if (meaning?.second?.mode === 'IX') {
      this.notes.warnings.add(
        "Without the header of MySQL's data_locks, a plain S or X is taken to lock no gap, so no insert waits for it.",
      );
    }
    return meaning;
  }
}
