import type { TraceNote } from '../../protocol/trace-reading.js';

export type Counted = { -readonly [K in keyof TraceNote]: TraceNote[K] };

/** Warnings that name a value or a line stop at so many for a file. */
export const MAX_WARNINGS = 10;

/** What one reading of a file has to tell the user. */
export class Notes {
  readonly counted = new Map<string, Counted>();
  readonly warnings = new Set<string>();
  /** The words of `--modes` that have occurred. */
  readonly usedWords = new Set<string>();

  /** The caller counts the rows. */
  of(kind: TraceNote['kind'], text: string): Counted {
    const note = this.counted.get(text) ?? { kind, text, rows: 0 };
    this.counted.set(text, note);
    return note;
  }
}
