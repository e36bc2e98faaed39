import type { Role } from './trace-options.js';

/** Files of one format with the same columns. A column without a name is given by its number from 1. */
export interface TraceSource {
  readonly format: string;
  readonly files: number;
  /** A database's `session` stands in where a row has no transaction. */
  readonly columns: Partial<Record<Role | 'session', readonly string[]>>;
  readonly ignored: readonly string[];
}

/** Something done to some rows that a reader of the result should know. */
export interface TraceNote {
  readonly kind: 'approximated' | 'left out' | 'read';
  readonly text: string;
  readonly rows: number;
}

/** How a trace was understood, as far as it has been read. */
export interface TraceReading {
  readonly sources: readonly TraceSource[];
  readonly notes: readonly TraceNote[];
  /** Reasons to doubt that it was understood rightly. */
  readonly warnings: readonly string[];
}
