import { printable, quoted } from '../../files/printable.js';
import { plainWord, type Role } from '../../protocol/trace-options.js';
import { DOCUMENTED, EVENT, KEY_PART, LIKELY, ROLE_NAMES, SESSION, SURELY_EVENT } from './column-names.js';
import { columnOf, type Database } from './databases/database.js';
import { databaseOf } from './databases/databases.js';
import type { Choices, Layout } from './layout.js';
import { eventOfWord, modeOfWord } from './mode-words.js';
import { RowFault } from './values.js';

const NEEDED = ['txn', 'key', 'mode'] as const;
type Needed = (typeof NEEDED)[number];
const ROLE_WORDS = { txn: 'transaction', key: 'key', mode: 'mode' };
const SHOWN_NAMES = 40;

const isNumber = (column: string): boolean => /^\d+$/.test(column);

/** The cells of a line, taken as the names of columns. */
export class Header {
  readonly database?: Database;
  private readonly plain: readonly string[];

  constructor(
    readonly names: readonly string[],
    private readonly choices: Choices,
  ) {
    this.plain = names.map(plainWord);
    const ours = this.plain.includes('txn') && this.plain.some((name) => /^(lock|key)$/.test(name));
    this.database = ours ? undefined : databaseOf(this.plain, this.candidates('key').length > 0);
  }

  /** How many of the three needed roles it names, in our words or the user's. */
  get rolesNamed(): number {
    if (this.database) return NEEDED.length;
    const byUser = (role: Role): boolean =>
      (this.choices.columns[role] ?? []).some((name) => this.plain.includes(plainWord(name)) && !isNumber(name));
    return NEEDED.filter((role) => byUser(role) || this.candidates(role).length > 0).length;
  }

  /** Whether it has none of our names, but those of a listing of locks all the same. */
  get looksLikeListing(): boolean {
    return this.likely('txn').length > 0 && this.likely('mode').length > 0;
  }

  get complete(): boolean {
    return NEEDED.every((role) => !this.lacks(role));
  }

  /** Whether it has the transaction, the key and the mode where this layout has them. */
  places(layout: Layout): boolean {
    return NEEDED.every((role) => String(this.columnsOf(role, layout.event)) === String(layout[role]));
  }

  /** Why it is not complete. */
  get shortfall(): string {
    const names = this.names.slice(0, SHOWN_NAMES).join(', ');
    const unknown = Object.values(this.choices.columns)
      .flat()
      .find((column) => this.indexOf(column) < 0);
    if (unknown) return printable(`--columns names ${quoted(unknown)}, but the columns are: ${names}.`);
    const lacking = NEEDED.filter((role) => this.lacks(role));
    const usual = this.database && { txn: this.database.txn[0], key: '', mode: this.database.mode };
    const wanted = lacking.map((role) => `the ${ROLE_WORDS[role]}${usual ? ` (${usual[role]})` : ''}`).join(' or ');
    // The flag silences every doubt, so it must name the whole key.
    const line = this.flag((role) =>
      lacking.includes(role) || (role === 'key' && !this.given(role)) ? this.likely(role) : this.columnsOf(role),
    );
    return printable(
      `The header has no column for ${wanted}. Its columns are: ${names}. Add one, or say which it is: ${line}`,
    );
  }

  /** The first row helps to tell a column of events from one of modes. Throws where the header is in doubt. */
  layout(firstRow: readonly string[], warn: (message: string) => void): Layout {
    const { names, database, choices } = this;
    if (
      Object.values(choices.columns)
        .flat()
        .some((column) => this.indexOf(column) < 0)
    )
      throw new RowFault(this.shortfall);
    const event = this.given('event') ?? this.eventColumn(firstRow);
    const [txn, key, mode] = NEEDED.map((role) => this.columnsOf(role, event[0]));
    const [type = -1] = this.given('type') ?? this.candidates('type', event[0]);
    const layout = {
      format: database?.format ?? 'header',
      names,
      txn,
      key,
      mode,
      type,
      event: event[0] ?? -1,
      database,
    };
    if (!database) {
      this.checkDoubts(layout, firstRow, warn);
      return layout;
    }
    for (const { columns, otherwise } of choices.columns.key ? [] : (database.wants ?? [])) {
      if (this.among(columns).length === 0) warn(`There is no column ${columns[0]}, so ${otherwise}.`);
    }
    return { ...layout, txnFallsBack: !choices.columns.txn };
  }

  private indexOf(column: string): number {
    if (isNumber(column)) return Number(column) <= this.names.length ? Number(column) - 1 : -1;
    const exact = this.names.includes(column);
    const same = (exact ? this.names : this.plain).flatMap((name, at) =>
      name === (exact ? column : plainWord(column)) ? [at] : [],
    );
    if (same.length > 1)
      throw new RowFault(
        `The columns ${same.map((at) => at + 1).join(' and ')} are both called ${quoted(column)}. Give --columns a number.`,
      );
    return same[0] ?? -1;
  }

  private given(role: Role): number[] | undefined {
    return this.choices.columns[role]?.map((column) => this.indexOf(column));
  }

  private matching(pattern: RegExp): number[] {
    return this.plain.flatMap((name, at) => (pattern.test(name) ? [at] : []));
  }

  private among(names: readonly string[]): number[] {
    return names.map((name) => columnOf(name, this.plain, this.database)).filter((at) => at >= 0);
  }

  /** The columns with the most certain name for a role. */
  private candidates(role: keyof typeof ROLE_NAMES, except = -1): number[] {
    const tiers = ROLE_NAMES[role].map((name) => this.matching(name).filter((at) => at !== except));
    return tiers.find((columns) => columns.length > 0) ?? [];
  }

  private columnsOf(role: Needed, event = -1): number[] {
    const { database } = this;
    const given = this.given(role);
    if (given || !database) return given ?? this.candidates(role, event).slice(0, 1);
    if (role !== 'txn') return role === 'key' ? [] : this.among([database.mode]);
    // A query may rename the id. But PostgreSQL's `transactionid` is what is locked, not who locks it.
    const ofKey = this.among(database.resources.flatMap(({ key }) => key ?? []));
    const renamed = ROLE_NAMES.txn
      .slice(0, 2)
      .flatMap((name) => this.matching(name))
      .filter((at) => !ofKey.includes(at));
    const [own, ...others] = database.txn;
    const first = this.among([own]);
    return [...(first.length > 0 ? first : renamed.slice(0, 1)), ...this.among(others)];
  }

  private likely(role: Needed): number[] {
    if (role !== 'key') return LIKELY[role].flatMap((name) => this.matching(name)).slice(0, 1);
    const own = this.columnsOf('key');
    // Oracle names a lock by TYPE, ID1 and ID2.
    if (own.length === 0 && this.plain.includes('id1')) return this.matching(/^(type|id\d)$/);
    return this.wholeKey([...(own.length > 0 ? own : this.matching(/key/)), ...this.matching(KEY_PART)]);
  }

  /** In a listing that names tables, a lock's id usually numbers the request. */
  private wholeKey(columns: readonly number[]): number[] {
    const parts = [...new Set(columns)].sort((a, b) => a - b);
    return parts.length > 1 ? parts.filter((at) => this.plain[at] !== 'lockid') : parts;
  }

  private lacks(role: Needed): boolean {
    const columns = this.columnsOf(role);
    return columns.includes(-1) || (columns.length === 0 && !(role === 'key' && this.database));
  }

  private eventColumn(row: readonly string[]): number[] {
    if (this.database) return this.among(this.database.event ?? []).slice(0, 1);
    const taken = NEEDED.flatMap((role) => this.given(role) ?? (role === 'mode' ? [] : this.columnsOf(role)));
    const onlyMode = this.columnsOf('mode').filter((at) => this.candidates('mode', at).length === 0);
    const holdsEvent = (at: number): boolean => {
      const word = row[at] ?? '';
      if (this.choices.events.has(plainWord(word))) return EVENT.test(this.plain[at]);
      // A type of transaction may well be called "get", and a status "committed".
      const event = eventOfWord(word);
      if (/acq/i.test(word)) return event !== undefined;
      if (SURELY_EVENT.test(this.plain[at])) return event !== undefined || !row[this.columnsOf('mode')[0]];
      return EVENT.test(this.plain[at]) && event !== undefined && /^(lock|request|grant|wait|begin)/i.test(word);
    };
    const columns = this.names.flatMap((_, at) =>
      ![...taken, ...onlyMode].includes(at) && holdsEvent(at) ? [at] : [],
    );
    return [columns.find((at) => !/stat(e|us)$/.test(this.plain[at])) ?? columns[0]].filter((at) => at !== undefined);
  }

  private checkDoubts(layout: Layout, row: readonly string[], warn: (message: string) => void): void {
    const taken = [...layout.txn, ...layout.key, ...layout.mode, layout.event];
    const free = (...patterns: RegExp[]): number[] =>
      this.plain.flatMap((name, at) =>
        !taken.includes(at) && patterns.some((pattern) => pattern.test(name)) ? [at] : [],
      );
    const vague = /^t?id$/.test(this.plain[layout.txn[0]]);
    const rivals = {
      txn: vague ? free(...ROLE_NAMES.txn, SESSION) : free(...ROLE_NAMES.txn.slice(0, 2), /^xid$/),
      key: free(...ROLE_NAMES.key, KEY_PART),
      mode: free(...ROLE_NAMES.mode, /mode$/).filter(
        (at) => modeOfWord(row[at] ?? '') || this.candidates('mode').includes(at),
      ),
    };
    const open = NEEDED.filter((role) => !this.choices.columns[role]);
    const doubted = open.filter((role) => rivals[role].length > 0);
    if (doubted.length === 0) return;

    const list = (columns: readonly number[]): string => columns.map((at) => quoted(this.names[at])).join(' and ');
    const doubts = doubted.map((role) =>
      role === 'key' && this.candidates(role).length === 1
        ? `${list(rivals.key)} may be part of the key, beside ${list(layout.key)}.`
        : `The columns ${list([...layout[role], ...rivals[role]])} could ${rivals[role].length > 1 ? 'each' : 'both'} hold the ${ROLE_WORDS[role]}.`,
    );
    const keyParts = this.wholeKey([...rivals.key, ...layout.key]);
    const likely = { txn: vague ? rivals.txn.slice(0, 1) : layout.txn, key: keyParts, mode: rivals.mode.slice(0, 1) };
    const [other, plain] = [
      this.flag((role) => (doubted.includes(role) ? likely[role] : layout[role])),
      this.flag((role) => layout[role]),
    ];
    const tied = doubted.some((role) => this.candidates(role, layout.event).length > 1);
    if (tied || !open.every((role) => DOCUMENTED[role].test(this.plain[layout[role][0]]))) {
      throw new RowFault(
        `${doubts.join(' ')} Say what is meant, such as ${other}${other === plain ? '' : ` or ${plain}`}`,
      );
    }
    warn(`${doubts.join(' ')} It was read as with ${plain}${other === plain ? '' : ` and not as with ${other}`}`);
  }

  /** A `--columns` flag that a shell takes as it is. */
  private flag(columnsOf: (role: Needed) => readonly number[]): string {
    const typed = (at: number): string => {
      const name = this.names[at].replace(/\s/g, '_');
      return /^[a-z_][\w.-]*$/i.test(name) && this.plain.filter((other) => other === this.plain[at]).length === 1
        ? name
        : String(at + 1);
    };
    const roles = NEEDED.filter((role) => role !== 'key' || !this.database);
    const shown = (role: Needed): string =>
      columnsOf(role)
        .slice(0, role === 'txn' && this.database ? 1 : undefined)
        .map(typed)
        .join('+');
    return `--columns ${roles.map((role) => `${role}=${shown(role) || 'NAME'}`).join(',')}`;
  }
}
