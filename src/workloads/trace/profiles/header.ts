import { quoted } from '../../../files/printable.js';
import { plainWord, type Role } from '../../../protocol/trace-options.js';
import type { Choices, Notes } from '../context.js';
import { RowFault } from '../values.js';
import { ASSUMED_NUMBERS, type Columns } from './columns.js';
import { candidates, holdsEvents, matching, NEEDED, ROLE_NAMES, ROLE_WORDS, rivalWarnings } from './own-header.js';
import { columnsAmong, lockColumns, type Profile } from './profile.js';
import { profileOf } from './profiles.js';

type Needed = (typeof NEEDED)[number];
const SHOWN_NAMES = 40;

const isNumber = (column: string): boolean => /^\d+$/.test(column);

/** The cells of a line as names of columns. A role goes by `--columns`, else by the profile, else by its usual names. */
export class Header {
  private readonly profile?: Profile;
  private readonly plain: readonly string[];

  constructor(
    readonly names: readonly string[],
    private readonly choices: Choices,
  ) {
    this.plain = names.map(plainWord);
    const ours = this.plain.includes('txn') && this.plain.some((name) => /^(lock|key)$/.test(name));
    this.profile = ours ? undefined : profileOf(this.plain, candidates(this.plain, 'key').length > 0);
  }

  /** How many of the three needed roles it names, in our words or the user's. */
  get rolesNamed(): number {
    const byUser = (role: Role): boolean =>
      (this.choices.columns[role] ?? []).some((name) => this.plain.includes(plainWord(name)) && !isNumber(name));
    return NEEDED.filter((role) => this.profile || byUser(role) || candidates(this.plain, role).length > 0).length;
  }

  get complete(): boolean {
    return NEEDED.every((role) => !this.lacks(role));
  }

  /** Whether it has the transaction, the key and the mode in these columns. */
  places(columns: Columns): boolean {
    const agrees = (role: Needed): boolean => String(this.columnsOf(role, columns.event)) === String(columns[role]);
    return this.rolesNamed === NEEDED.length && NEEDED.every(agrees);
  }

  /** Why it is not complete. It suggests no column, since a wrong one would be read without complaint. */
  get shortfall(): string {
    const { profile, unknownChoice } = this;
    const names = this.names.slice(0, SHOWN_NAMES).join(', ');
    if (unknownChoice) return `--columns names ${quoted(unknownChoice)}, but the columns are: ${names}.`;
    const lacking = NEEDED.filter((role) => this.lacks(role));
    const wanted = lacking.map((role) => ROLE_WORDS[role] + (profile && role !== 'key' ? ` (${profile[role]})` : ''));
    const flag = lacking.map((role) => `${role}=${role === 'key' ? 'NAME+NAME' : 'NAME'}`).join(',');
    const advice = profile
      ? `Export the locks with: ${profile.query}`
      : `Add one, or say which it is: --columns ${flag}`;
    return `The header has no column for the ${wanted.join(' or the ')}. Its columns are: ${names}. ${advice}`;
  }

  /** The first row helps to tell a column of events from one of modes. Throws where the header is in doubt. */
  columns(firstRow: readonly string[], notes: Notes): Columns {
    if (this.unknownChoice) throw new RowFault(this.shortfall);
    const { names, profile } = this;
    const [event = -1] = this.given('event') ?? (profile ? this.among(profile.event) : this.eventColumns(firstRow));
    const [txn, key, mode] = NEEDED.map((role) => this.columnsOf(role, event));
    const known = profile ? lockColumns(names, profile) : [];
    const [type = -1] = this.given('type') ?? candidates(this.plain, 'type', event).filter((at) => !known.includes(at));
    const columns = { format: profile?.format ?? 'header', names, txn, key, mode, type, event, profile };
    if (!profile) {
      for (const warning of rivalWarnings(columns, firstRow, this.choices)) notes.warnings.add(warning);
      return { ...columns, numbers: ASSUMED_NUMBERS };
    }
    // A column in the user's key that the profile does not know may be the missing one, renamed.
    for (const [wanted, lost] of Object.entries((key.every((at) => known.includes(at)) && profile.optional) || {})) {
      const some = wanted.split(' ');
      if (this.among(...some).length === 0) notes.warnings.add(`There is no column ${some[0]}, so ${lost}.`);
    }
    return this.given('txn') ? columns : { ...columns, session: this.among(profile.session)[0] ?? -1 };
  }

  private get unknownChoice(): string | undefined {
    const chosen = Object.values(this.choices.columns).flat();
    return chosen.find((column) => this.indexOf(column) < 0);
  }

  private indexOf(column: string): number {
    if (isNumber(column)) return Number(column) <= this.names.length ? Number(column) - 1 : -1;
    const [names, wanted] = this.names.includes(column) ? [this.names, column] : [this.plain, plainWord(column)];
    const [first, last] = [names.indexOf(wanted), names.lastIndexOf(wanted)];
    if (first === last) return first;
    throw new RowFault(
      `The columns ${first + 1} and ${last + 1} are both called ${quoted(column)}. Give --columns a number.`,
    );
  }

  private given(role: Role): number[] | undefined {
    return this.choices.columns[role]?.map((column) => this.indexOf(column));
  }

  private among(...names: (string | undefined)[]): number[] {
    return columnsAmong(this.names, names, this.profile);
  }

  private columnsOf(role: Needed, event = -1): number[] {
    const { profile, plain } = this;
    const given = this.given(role);
    if (given || !profile) return given ?? candidates(plain, role, event).slice(0, 1);
    if (role !== 'txn') return role === 'key' ? [] : this.among(profile.mode);
    // A query may rename the id. But PostgreSQL's `transactionid` is what is locked, not who locks it.
    const known = lockColumns(this.names, profile);
    const renamed = ROLE_NAMES.txn.slice(0, 2).flatMap((name) => matching(plain, name));
    const ids = [...this.among(profile.txn), ...renamed.filter((at) => !known.includes(at))];
    return [...ids, ...this.among(profile.session)].slice(0, 1);
  }

  private lacks(role: Needed): boolean {
    const columns = this.columnsOf(role);
    return columns.includes(-1) || (columns.length === 0 && !(role === 'key' && this.profile));
  }

  /** The columns that hold events. A status comes last. */
  private eventColumns(row: readonly string[]): number[] {
    const { plain, choices } = this;
    const [txn, key, mode] = NEEDED.map((role) => this.columnsOf(role));
    const neededForMode = mode.filter((at) => choices.columns.mode || candidates(plain, 'mode', at).length === 0);
    const isStatus = (at: number): number => Number(/stat(e|us)$/.test(plain[at]));
    return [...plain.keys()]
      .filter((at) => ![...txn, ...key, ...neededForMode].includes(at))
      .filter((at) => holdsEvents(plain[at], row[at] ?? '', Boolean(row[mode[0]]), choices))
      .sort((a, b) => isStatus(a) - isStatus(b));
  }
}
