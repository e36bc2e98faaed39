import type { ModeName } from '../../../protocol/modes.js';
import { plainWord } from '../../../protocol/trace-options.js';

/** What one of a database's modes becomes. With neither `mode` nor `second`, its rows are left out. */
export interface Meaning {
  readonly mode?: ModeName;
  /** A lock on a key of its own, for conflicts that the first key cannot carry. `name` goes before the first key. */
  readonly second?: { readonly name: string; readonly mode: ModeName };
  /** Why, where the user should be told. */
  readonly why?: string;
}

/** By the plain form of the database's word. */
export type ModeTable = ReadonlyMap<string, Meaning>;

/** One kind of thing that a database locks. Columns go by the vendor's names, and those that a file lacks are empty. */
export interface Resource {
  /** The first resource whose patterns all match a row is that row's. */
  readonly when?: Readonly<Record<string, RegExp>>;
  /** It is considered only in a file that has these columns. */
  readonly has?: readonly string[];
  /** The columns that together name it. */
  readonly key?: readonly string[];
  /** One column of each of these lists must have a value. */
  readonly needs?: readonly (readonly string[])[];
  readonly modes?: ModeTable;
  /** Instead of the above: what these rows are, and why they are left out. */
  readonly leftOut?: string;
}

/** The listing or log of one database. */
export interface Database {
  readonly format: string;
  /** A header is this database's if it has all the columns of one of these lists. */
  readonly marks: readonly (readonly string[])[];
  /** Likewise, if it is no other database's and has no column for a key. */
  readonly looseMarks?: readonly (readonly string[])[];
  /** What queries often call a column, in the plain form. */
  readonly aliases?: Readonly<Record<string, RegExp>>;
  /** The transaction's id, and then the session's, which stands in where that is missing. */
  readonly txn: readonly string[];
  /** Whether the database gives the id 0 to all that have none. */
  readonly zeroIsNoId?: boolean;
  readonly mode: string;
  readonly event?: readonly string[];
  /** The column that may hold the separator without quotes. */
  readonly freeText?: string;
  /** A header without any column of a list gets a warning, which says what is lost. */
  readonly wants?: readonly { readonly columns: readonly string[]; readonly otherwise: string }[];
  readonly resources: readonly Resource[];
}

/** Where a header, in its plain form, has a column under the vendor's name or else an alias; or −1. */
export function columnOf(name: string, header: readonly string[], database: Database | undefined): number {
  const at = header.indexOf(plainWord(name));
  const alias = database?.aliases?.[name];
  return at >= 0 || !alias ? at : header.findIndex((other) => alias.test(other));
}

export const DATABASE_ALIAS = /^(db|database)(id|name)?$|^datname$/;
export const TABLE_ALIAS = /^(lock(ed)?)?(table|tbl|tab|object|obj)(name)?$/;

/** Spellings of one mode are parted by spaces. */
export function modeTable(modes: Readonly<Record<string, ModeName | Meaning>>): ModeTable {
  return new Map(
    Object.entries(modes).flatMap(([words, meaning]) =>
      words
        .split(' ')
        .map((word) => [plainWord(word), typeof meaning === 'string' ? { mode: meaning } : meaning] as const),
    ),
  );
}

/** The gap before an index record: S keeps inserts out, and inserts, as IX, do not hinder each other. */
export const gap = (mode: ModeName): Meaning['second'] => ({ name: 'gap before', mode });

export const EMPTY = /^$/;
export const GIVEN = /./;
