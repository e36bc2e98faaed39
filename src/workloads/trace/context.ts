import type { TraceOptions } from '../../protocol/settings.js';
import { type ColumnChoice, parseColumns, parseModes, type WordChoice } from '../../protocol/trace-options.js';
import type { TraceNote } from '../../protocol/trace-reading.js';
import type { Columns } from './profiles/columns.js';

/** The settings that say how to read a trace, taken apart. */
export interface Choices extends WordChoice {
  readonly columns: ColumnChoice;
  readonly repeatedIds: NonNullable<TraceOptions['repeatedIds']>;
}

export function choicesOf({ columns, modes, repeatedIds = 'auto' }: TraceOptions): Choices {
  const words = parseModes(modes ?? '') ?? { modes: new Map(), events: new Map() };
  return { ...words, columns: parseColumns(columns ?? '') ?? {}, repeatedIds };
}

export type Counted = { -readonly [K in keyof TraceNote]: TraceNote[K] };
export const MAX_WARNINGS = 10;

/** What one reading of a file has to tell the user. */
export class Notes {
  readonly counted = new Map<string, Counted>();
  readonly warnings = new Set<string>();
  /** The words of `--modes` that have occurred. */
  readonly usedWords = new Set<string>();

  /** For warnings that name a value or a line, of which a file may have any number. */
  warnOfOne(text: string): void {
    if (this.warnings.size < MAX_WARNINGS) this.warnings.add(text);
  }

  /** The caller counts the rows. */
  of(kind: TraceNote['kind'], text: string): Counted {
    const note = this.counted.get(text) ?? { kind, text, rows: 0 };
    this.counted.set(text, note);
    return note;
  }
}

/** What all steps know of a file. `columns` changes once, if a later row shows that the file is a log of events. */
export interface Context {
  columns: Columns;
  /** Counts the headers, one for each snapshot that was appended. */
  snapshot: number;
  readonly choices: Choices;
  readonly notes: Notes;
}
