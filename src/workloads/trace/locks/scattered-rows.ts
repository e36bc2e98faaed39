import { quoted } from '../../../files/printable.js';
import type { ModeName } from '../../../protocol/modes.js';
import { canonicalKey, type Key, type LockRequest, type Transaction } from '../../../protocol/transaction.js';
import type { Notes } from '../context.js';
import type { LogEvent } from '../profiles/words.js';
import { RowFault } from '../values.js';

const MAX_ROWS_A_TXN = 1_000_000;
const ORDER_DIGITS = 8;

export function checkSize(id: string, rows: number): void {
  if (rows > MAX_ROWS_A_TXN)
    throw new RowFault(`Transaction ${quoted(id)} has more than the limit of ${MAX_ROWS_A_TXN} rows.`);
}

/** Takes texts, and hands them over in order, once. */
export interface Sorter {
  add(text: string): void;
  drain(take: (text: string) => void): Promise<void>;
}

/** The transaction that `ScatteredRows` has stored: its place in the file, its id, its type, and modes and keys. */
export function storedTransaction(text: string): Transaction {
  const fields = text.split('\n');
  const locks: LockRequest[] = [];
  for (let at = 3; at < fields.length; at += 2)
    locks.push({ key: canonicalKey(fields[at + 1]), mode: fields[at] as ModeName });
  return { id: fields[1], type: fields[2] || undefined, locks };
}

/**
 * Groups rows in any order and in bounded memory, by sorting twice: the rows by their id, and then the transactions by
 * their first row. A row or a transaction is one text, with line ends between its fields.
 */
export class ScatteredRows {
  /** What has happened in the rows so far. */
  readonly events = new Set<LogEvent>();
  private readonly byId = this.sorter();
  private rows = 0;

  /** With `endsByRelease`, a transaction is over once it has released all its locks, unless the log marks ends. */
  constructor(
    private readonly notes: Notes,
    private readonly sorter: () => Sorter,
    private readonly endsByRelease: boolean,
  ) {}

  add(event: LogEvent, id: string, key: Key = '', mode = '', type = ''): void {
    this.events.add(event);
    if (event === 'release' && !this.endsByRelease) return;
    const order = (this.rows++).toString(36).padStart(ORDER_DIGITS, '0');
    this.byId.add([id, order, event, key, mode, type.replaceAll('\n', ' ')].join('\n'));
  }

  /** All transactions, in the order of their first rows. Undefined if there is none. */
  async transactions(): Promise<Sorter | undefined> {
    let byStart: Sorter | undefined;
    // `held` has the mode of a request whose grant may still be logged. Requests that wait were made last.
    let txn: { id: string; fields: string[]; waiting: string[]; held: Map<string, string | undefined> } | undefined;
    const finish = (): void => {
      if (!txn) return;
      byStart ??= this.sorter();
      byStart.add(txn.fields.concat(txn.waiting).join('\n'));
      txn = undefined;
    };
    await this.byId.drain((text) => {
      const [id, order, event, key, mode, type] = text.split('\n');
      if (txn?.id !== id || event === 'commit') finish();
      if (event === 'release' && key === '') txn?.held.clear();
      if (event === 'release' || event === 'commit') return void txn?.held.delete(key);
      if (txn?.held.size === 0 && !this.events.has('commit')) {
        this.notes.warnings.add(
          'An id that asks for a lock after it has released all others was read as a new transaction. ' +
            'If transactions release locks early, add --repeated-ids same',
        );
        finish();
      }
      txn ??= { id, fields: [order, id, type], waiting: [], held: new Map() };
      if (event === 'grant' && txn.held.get(key) === mode)
        this.notes.of('left out', 'Grants of requests that were already read').rows++;
      else (event === 'wait' ? txn.waiting : txn.fields).push(mode, key);
      checkSize(id, (txn.fields.length + txn.waiting.length - 3) / 2);
      txn.held.set(key, event === 'acquire' ? mode : undefined);
    });
    finish();
    return byStart;
  }
}
