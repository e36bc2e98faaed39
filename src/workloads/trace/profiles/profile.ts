import type { ModeName } from '../../../protocol/modes.js';
import { plainWord } from '../../../protocol/trace-options.js';

/** What one of a database's modes becomes. With neither `mode` nor `second`, its rows are left out. */
export interface Meaning {
  readonly mode?: ModeName;
  /** A second lock, for conflicts that one key cannot express, as on a gap. Its key is `name` and then the first key. */
  readonly second?: { readonly name: string; readonly mode: ModeName };
  /** Why, where the user should be told. */
  readonly why?: string;
  readonly isExact?: boolean;
  readonly warning?: string;
}

/** By the plain form of the database's word. */
export type ModeTable = ReadonlyMap<string, Meaning>;

/** One kind of thing that a database locks. Columns go by the vendor's names, and those that a file lacks are empty. */
export interface Resource {
  /** The first resource whose `kind` and `when` both match a row is that row's. `kind` is a pattern for a whole cell. */
  readonly kind?: string;
  readonly when?: Readonly<Record<string, RegExp>>;
  /** It is considered only in a file that has this column. */
  readonly has?: string;
  /** The columns that together name it. */
  readonly key?: readonly string[];
  /** Of this column, only what the pattern matches belongs to the key. */
  readonly part?: readonly [column: string, pattern: RegExp];
  /** One column of each of these lists must have a value, or the file is refused. */
  readonly needs?: readonly (readonly string[])[];
  /** The modes of this kind of resource, if they differ from the profile's. */
  readonly modes?: ModeTable;
  /** What these rows are, if they are left out: all of them, or with `needs` only those that lack a value. */
  readonly leftOut?: string;
}

/** All that the reader knows of one database's listing or log. */
export interface Profile {
  readonly format: string;
  /** What gives a listing with every column. */
  readonly query: string;
  /** A header belongs to this profile if it has all the columns of one entry. An entry separates its columns by spaces. */
  readonly marks: readonly string[];
  /** Like `marks`, but tried only if no profile's `marks` fit and the header has no column for a key. */
  readonly looseMarks?: readonly string[];
  /** What queries often call a column, in the plain form. */
  readonly aliases?: Readonly<Record<string, RegExp>>;
  readonly txn: string;
  /** The column that stands in where the transaction is missing. */
  readonly session?: string;
  /** Whether all rows of a transaction show the same session. */
  readonly oneSession?: boolean;
  /** Whether the database gives the id 0 to all that have none. */
  readonly zeroIsNoId?: boolean;
  /** Matches the ids that the database reuses for one transaction after another. */
  readonly reusedIds?: RegExp;
  readonly mode: string;
  readonly modes: ModeTable;
  /** The column that says what kind of thing is locked. */
  readonly kind?: string;
  /** What marks a request that has not been granted, and so is its transaction's latest. */
  readonly waiting?: readonly [column: string, pattern: RegExp];
  readonly event?: string;
  /** The column that may hold the separator without quotes. */
  readonly freeText?: string;
  /** The columns that a file may lack, and what is lost without each. Spaces separate columns of which any one will do. */
  readonly optional?: Readonly<Record<string, string>>;
  readonly resources: readonly Resource[];
}

/** Where a header has a column, under the vendor's name or else an alias; or −1. */
export function columnOf(header: readonly string[], name: string | undefined, profile?: Profile): number {
  const plain = header.map(plainWord);
  const at = name ? plain.indexOf(plainWord(name)) : -1;
  return at >= 0 || !name ? at : plain.findIndex((other) => profile?.aliases?.[name]?.test(other));
}

export const columnsAmong = (
  header: readonly string[],
  names: readonly (string | undefined)[],
  profile?: Profile,
): number[] => names.map((name) => columnOf(header, name, profile)).filter((at) => at >= 0);

/** The columns from which a profile takes the kind and the name of a lock. */
export function lockColumns(header: readonly string[], profile: Profile): number[] {
  const names = profile.resources.flatMap(({ key = [], when = {} }) => [...key, ...Object.keys(when)]);
  return columnsAmong(header, [...names, profile.kind], profile);
}

/** Spellings of one mode are parted by spaces. */
export function modeTable(modes: Readonly<Record<string, ModeName | Meaning>>): ModeTable {
  const table = new Map<string, Meaning>();
  for (const [words, meaning] of Object.entries(modes))
    for (const word of words.split(' '))
      table.set(plainWord(word), typeof meaning === 'string' ? { mode: meaning } : meaning);
  return table;
}

/** The gap before an index record: S keeps inserts out, and inserts, as IX, do not hinder each other. */
export const gap = (mode: ModeName): Meaning['second'] => ({ name: 'gap before', mode });

export const DATABASE_ALIAS = /^(db|database)(id|name)?$|^datname$/;
export const TABLE_ALIAS = /^(lock(ed)?)?(table|tbl|tab|object|obj)(name)?$/;
export const EMPTY = /^$/;
