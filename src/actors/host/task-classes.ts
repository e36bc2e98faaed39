import { sizeClassOf } from '../../memory/task.js';
import type { Transaction } from '../../protocol/transaction.js';

/** Types are users' text, and every transaction may have another. */
const MOST_TYPES = 256;

export interface ClassCount {
  txns: number;
  /** Of those, the ones too large for a slot. */
  skipped: number;
}

/** One agent's transactions by type and by size, under the numbers by which its counters know them. */
export class TaskClasses {
  /** Number 0 is for transactions with no type, or with one that came too late to get a number. */
  readonly types: (ClassCount & { readonly type: string | null })[] = [{ type: null, txns: 0, skipped: 0 }];
  /** With holes for the classes that have no transaction. */
  readonly sizes: (ClassCount & { minLocks: number; maxLocks: number })[] = [];
  private readonly numbers = new Map<string, number>();
  private overflowed = false;

  /** Returns the number of the transaction's type. */
  count({ type, locks: { length } }: Transaction, skipped: boolean): number {
    const number = this.numberOf(String(type ?? ''));
    const sizeClass = sizeClassOf(length);
    this.sizes[sizeClass] ??= { txns: 0, skipped: 0, minLocks: length, maxLocks: length };
    const size = this.sizes[sizeClass];
    size.minLocks = Math.min(size.minLocks, length);
    size.maxLocks = Math.max(size.maxLocks, length);
    for (const counted of [size, this.types[number]]) {
      counted.txns++;
      if (skipped) counted.skipped++;
    }
    return number;
  }

  /** Whether none of this type's transactions can be under number 0. */
  countsAllOf(type: string): boolean {
    return !this.overflowed || this.numbers.has(type);
  }

  private numberOf(type: string): number {
    const known = type === '' ? 0 : this.numbers.get(type);
    if (known !== undefined) return known;
    this.overflowed = this.numbers.size === MOST_TYPES;
    if (this.overflowed) return 0;
    this.numbers.set(type, this.types.length);
    return this.types.push({ type, txns: 0, skipped: 0 }) - 1;
  }
}
