import type { TraceOptions } from '../../protocol/settings.js';
import { type ColumnChoice, parseColumns, parseModes, type WordChoice } from '../../protocol/trace-options.js';
import type { Database } from './databases/database.js';

/** Where a file keeps what. Columns count from 0; `type` and `event` are −1 if there is none. */
export interface Layout {
  /** `four-column`, `five-column`, `header`, `numbered`, or that of the database. */
  readonly format: string;
  /** The header's cells, or else the columns' numbers from 1. */
  readonly names: readonly string[];
  readonly txn: readonly number[];
  /** Empty where the database's resources say which columns name a lock. */
  readonly key: readonly number[];
  readonly mode: readonly number[];
  readonly type: number;
  readonly event: number;
  readonly database?: Database;
  /** Whether the `txn` columns stand in for each other, instead of being joined. */
  readonly txnFallsBack?: boolean;
}

export interface Line {
  readonly number: number;
  readonly text: string;
}

/** The settings that say how to read a trace, taken apart. */
export interface Choices extends WordChoice {
  readonly columns: ColumnChoice;
  readonly repeatedIds: NonNullable<TraceOptions['repeatedIds']>;
}

export function choicesOf({ columns, modes, repeatedIds = 'auto' }: TraceOptions): Choices {
  const words = parseModes(modes ?? '') ?? { modes: new Map(), events: new Map() };
  return { ...words, columns: parseColumns(columns ?? '') ?? {}, repeatedIds };
}

export const numberedNames = (count: number): string[] => Array.from({ length: count }, (_, at) => String(at + 1));

export const FOUR_COLUMNS: Layout = {
  format: 'four-column',
  names: numberedNames(4),
  txn: [0],
  key: [1],
  mode: [2],
  type: 3,
  event: -1,
};
export const FIVE_COLUMNS: Layout = {
  format: 'five-column',
  names: numberedNames(5),
  txn: [0],
  key: [3],
  mode: [4],
  type: 2,
  event: 1,
};
