import { printable, quoted } from '../../../files/printable.js';
import { plainWord } from '../../../protocol/trace-options.js';
import { canonicalKey, type Key } from '../../../protocol/transaction.js';
import type { Context, Counted } from '../context.js';
import { columnOf, columnsAmong, lockColumns, type Meaning, type Resource } from '../profiles/profile.js';
import { VENDOR_WORDS } from '../profiles/profiles.js';
import { MODES_ALLOWED, modeOfWord, typedWord } from '../profiles/words.js';
import { checkIntact, DRESSED_INTEGER, hasAny, joined, plainInteger, present, RowFault } from '../values.js';

const MAX_REMEMBERED_WORDS = 256;

/** A mode word's meaning, and the note that counts its rows. */
type KnownWord = Pick<Meaning, 'mode' | 'second'> & { readonly note?: Counted };

function describe({ mode, second, why }: Meaning): string {
  const parts = [mode, second && `${second.mode} on the ${second.name} the key`].filter(Boolean);
  return parts.length > 0 ? ` as ${parts.join(', and ')}: ${why}` : `: ${why}`;
}

/** Reads the key and the mode from the rows of one kind of resource. Only a database's listing has several kinds. */
export class LockReader {
  /** By the word as the file spells it. */
  readonly words = new Map<string, KnownWord>();
  readonly keyColumns: readonly number[];
  /** The columns that decide whether a row is of this kind, and how. */
  readonly patterns: readonly (readonly [number, RegExp])[];
  /** For each list in `resource.needs`: its usual name, its columns in the file, and which of those are in the key. */
  private readonly needs: readonly { wanted: string; inFile: number[]; inKey: number[] }[];
  /** The columns in the user's key that the profile does not know. One may be a needed column, renamed. */
  private readonly standIns: readonly number[];
  private readonly partColumn: number;
  private readonly modes = this.resource.modes ?? this.context.columns.profile?.modes;
  private hasTextKeys = false;

  constructor(
    private readonly context: Context,
    readonly resource: Resource,
  ) {
    const { kind, when, key = [], needs = [], part } = resource;
    const { names, profile, mode, key: given } = context.columns;
    const indexOf = (name?: string): number => (name === profile?.mode ? mode[0] : columnOf(names, name, profile));
    const patterns = { ...(kind !== undefined && { [`${profile?.kind}`]: new RegExp(`^(${kind})$`, 'i') }), ...when };
    this.patterns = Object.entries(patterns).map(([name, pattern]) => [indexOf(name), pattern]);
    this.keyColumns = given.length > 0 ? given : columnsAmong(names, key, profile);
    this.partColumn = columnOf(names, part?.[0], profile);
    const known = profile ? lockColumns(names, profile) : [];
    this.standIns = given.filter((at) => !known.includes(at));
    this.needs = needs.map((some) => {
      const inFile = columnsAmong(names, some, profile);
      return { wanted: some[0], inFile, inKey: this.keyColumns.filter((at) => inFile.includes(at)) };
    });
  }

  matches(cells: readonly string[]): boolean {
    return this.patterns.every(([column, pattern]) => pattern.test(column < 0 ? '' : present(cells[column])));
  }

  leavesOut(cells: readonly string[]): boolean {
    const { needs, resource } = this;
    if (resource.leftOut === undefined) return false;
    return needs.length === 0 || needs.some(({ inKey }) => !hasAny(cells, [...inKey, ...this.standIns]));
  }

  modeCell(cells: readonly string[]): string {
    const { mode } = this.context.columns;
    if (mode.length === 1) return cells[mode[0]] ?? '';
    return mode.flatMap((at) => present(cells[at]) || []).join(',');
  }

  wordOf(cell: string): KnownWord | undefined {
    const known = this.words.get(cell);
    if (known) return known;
    const meaning = this.meaningOf(cell);
    if (!meaning) return undefined;
    const { mode, second, why, isExact, warning } = meaning;
    if (warning) this.context.notes.warnings.add(warning);
    const kind = mode || second ? (isExact ? 'read' : 'approximated') : 'left out';
    const note = why ? this.context.notes.of(kind, printable(`Mode ${cell}${describe(meaning)}`)) : undefined;
    const word = { mode, second, note };
    if (this.words.size < MAX_REMEMBERED_WORDS) this.words.set(cell, word);
    return word;
  }

  unknownMode(cell: string): RowFault {
    if (cell === '') return new RowFault('The mode is empty.');
    const { format, profile, numbers } = this.context.columns;
    const codes = numbers ? '1 (S), 2 (X), ' : '';
    const known = profile ? ` of ${format} for this kind of lock.` : `. The modes are ${codes}${MODES_ALLOWED}.`;
    return new RowFault(
      `${quoted(cell)} is not a lock mode${known} Say which it stands for with --modes ${typedWord(cell)}=MODE, or skip.`,
    );
  }

  keyOf(cells: readonly string[]): Key {
    const { keyColumns, partColumn } = this;
    if (keyColumns.length === 1 && !this.modes) return this.singleKey(cells[keyColumns[0]] ?? '');
    for (const need of this.needs) if (!hasAny(cells, need.inKey)) this.lacks(need, cells);
    if (keyColumns.length === 0) return 'table';
    const part = partColumn < 0 ? undefined : this.resource.part?.[1].exec(cells[partColumn] ?? '')?.[0];
    const parts = partColumn < 0 ? cells : cells.map((cell, at) => (at === partColumn ? (part ?? '') : cell));
    return canonicalKey(joined('key', parts, keyColumns));
  }

  /** Refuses a row that lacks a needed value, but only warns if the user's key leaves that column out or has a stand-in. */
  private lacks({ wanted, inFile }: LockReader['needs'][number], cells: readonly string[]): void {
    const { columns, notes } = this.context;
    const filled = inFile.find((at) => present(cells[at]) !== '');
    const name = columns.names[filled ?? inFile[0]];
    if (filled !== undefined) {
      notes.warnings.add(`--columns leaves ${name} out of the key, so locks that differ only in it count as one.`);
    } else if (hasAny(cells, this.standIns)) {
      const others = this.standIns.map((at) => columns.names[at]).join('+');
      notes.warnings.add(`${others} stands in for ${wanted}. If it says less, different locks count as one.`);
    } else {
      const kind = columns.profile?.kind;
      const absent = name ? columnOf(columns.names, kind, columns.profile) < 0 && kind : wanted;
      const cause = absent
        ? `there is no column ${absent}. Export the locks with: ${columns.profile?.query}`
        : `its ${name} is empty or NULL. docs/guides/databases.md says how to export the locks.`;
      throw new RowFault(`This lock cannot be told from others: ${cause}`);
    }
  }

  private singleKey(text: string): Key {
    const integer = plainInteger(text);
    if (integer >= 0) return integer;
    checkIntact('key', text);
    const key = canonicalKey(text);
    if (typeof key !== 'string' || this.hasTextKeys) return key;
    const advice = 'Save the column as plain digits or, if it is meant as text, put a letter before it.';
    if (DRESSED_INTEGER.test(text))
      throw new RowFault(`The key ${quoted(text)} looks like a formatted number. ${advice}`);
    this.hasTextKeys = true;
    return key;
  }

  private meaningOf(cell: string): Meaning | undefined {
    const word = plainWord(cell);
    const chosen = this.context.choices.modes.get(word);
    if (chosen) {
      this.context.notes.usedWords.add(word);
      return chosen === 'skip' ? { why: 'as --modes says' } : { mode: chosen };
    }
    if (this.modes) return this.modes.get(word);
    const mode = modeOfWord(cell);
    return mode ? { mode } : (this.context.columns.numbers?.get(cell) ?? VENDOR_WORDS.get(word));
  }
}
