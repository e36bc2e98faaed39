import { BlockStore } from '../../files/block-store.js';
import { quoted } from '../../files/printable.js';
import { TextSorter } from '../../files/text-sorter.js';
import type { ModeName } from '../../protocol/modes.js';
import { canonicalKey, type Key, type LockRequest, type Transaction } from '../../protocol/transaction.js';
import type { Notes } from './notes.js';
import { RowFault } from './values.js';

const MAX_ROWS_A_TXN = 1_000_000;
const ORDER_DIGITS = 8;

export function checkSize(id: string, rows: number): void {
  if (rows > MAX_ROWS_A_TXN)
    throw new RowFault(`Transaction ${quoted(id)} has more than the limit of ${MAX_ROWS_A_TXN} rows.`);
}

const Row = { request: 'q', grant: 'g', release: 'r', end: 'e' } as const;

/** A transaction as its rows come in. */
interface Gathered {
  readonly id: string;
  /** Its place in the file, its id and its type, and then a mode and a key for each lock. */
  readonly fields: string[];
  /** The keys that it holds, each with the mode of a request whose grant may still be logged. */
  readonly held: Map<string, string | undefined>;
}

/** The transaction that `ScatteredRows` has stored as this text. */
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
  hasReleases = false;
  /** Set where only the look of the file says that its rows are interleaved. */
  assumesSame = false;
  private hasEnds = false;
  private rows = 0;
  private readonly byId = new TextSorter();

  /** With `endsByRelease`, a transaction is over once it has released all its locks, unless the log marks ends. */
  constructor(
    private readonly notes: Notes,
    private readonly endsByRelease: boolean,
  ) {}

  request(id: string, type: string, { key, mode }: LockRequest, granted: boolean): void {
    this.add(id, granted ? Row.grant : Row.request, key, mode, type.replaceAll('\n', ' '));
  }

  release(id: string, key: Key | undefined): void {
    this.hasReleases = true;
    if (this.endsByRelease) this.add(id, Row.release, key);
  }

  end(id: string): void {
    this.hasEnds = true;
    this.add(id, Row.end);
  }

  /** All transactions, in the order of their first rows. */
  async transactions(memoryBytes: number): Promise<BlockStore> {
    if (this.assumesSame && !this.hasReleases && !this.hasEnds) {
      this.notes.warnings.add(
        'The rows of transactions are interleaved, and all rows with one id were read as one transaction. ' +
          'Confirm that with --repeated-ids same or, if ids are used again, say --repeated-ids new',
      );
    }
    const byStart = new TextSorter();
    await this.gather(({ fields }) => byStart.add(fields.join('\n')));
    const store = new BlockStore(memoryBytes);
    await byStart.drain((text) => store.add(text));
    return store;
  }

  private add(id: string, kind: string, key: Key = '', mode = '', type = ''): void {
    this.byId.add([id, (this.rows++).toString(36).padStart(ORDER_DIGITS, '0'), kind, key, mode, type].join('\n'));
  }

  private async gather(take: (txn: Gathered) => void): Promise<void> {
    let txn: Gathered | undefined;
    await this.byId.drain((text) => {
      const [id, order, kind, key, mode, type] = text.split('\n');
      const isRequest = kind === Row.request || kind === Row.grant;
      const reused = isRequest && txn?.id === id && txn.held.size === 0 && !this.hasEnds;
      if (reused) {
        this.notes.warnings.add(
          'An id that asks for a lock after it has released all others was read as a new transaction. ' +
            'If transactions release locks early, add --repeated-ids same',
        );
      }
      if (txn && (txn.id !== id || kind === Row.end || reused)) {
        take(txn);
        txn = undefined;
      }
      if (isRequest) {
        txn ??= { id, fields: [order, id, type], held: new Map() };
        if (kind === Row.grant && txn.held.get(key) === mode)
          this.notes.of('left out', 'Grants of requests that were already read').rows++;
        else checkSize(id, (txn.fields.push(mode, key) - 3) / 2);
        txn.held.set(key, kind === Row.request ? mode : undefined);
      } else if (key === '') txn?.held.clear();
      else txn?.held.delete(key);
    });
    if (txn) take(txn);
  }
}
