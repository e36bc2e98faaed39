import { quoted } from '../../files/printable.js';
import { plainWord } from '../../protocol/trace-options.js';
import type { Key, LockRequest, Transaction } from '../../protocol/transaction.js';
import { TIME } from './column-names.js';
import type { Choices, Layout } from './layout.js';
import type { Notes } from './notes.js';
import { checkSize, ScatteredRows } from './scattered-rows.js';
import { SeenIds } from './seen-ids.js';
import { plainInteger, present, RowFault } from './values.js';

export interface GroupingLimits {
  readonly rememberedIds: number;
  /** Transactions are held back for so many rows, in case these show that the file interleaves them. */
  readonly openingRows: number;
}

/** A counter that starts again has run at least this far. */
const SHORTEST_COUNT = 16;

/**
 * Gathers rows into transactions. Consecutive rows pass straight through. A database's listing, a log of events and a
 * file whose opening rows show interleaving go to `scattered`, which gives no transaction before the file has ended.
 */
export class Grouper {
  scattered?: ScatteredRows;
  private readonly seen: SeenIds;
  private current?: { id: string; type?: string; locks: LockRequest[] };
  /** Whether the current transaction has released a lock or ended. */
  private closed = false;
  private finished: Transaction[] = [];
  /** Rows until the opening is over. */
  private opening: number;
  private reusesIds: boolean;
  private txns = 0;
  private lastInteger = -1;
  /** How often an id was not above the one before. */
  private falls = 0;
  /** An id that came again, where only releases further on can tell what that means. */
  private inDoubt?: string;

  constructor(
    private readonly layout: Layout,
    private readonly choices: Choices,
    private readonly notes: Notes,
    limits: GroupingLimits,
  ) {
    const { format, database, event } = layout;
    this.seen = new SeenIds(limits.rememberedIds);
    this.reusesIds = choices.repeatedIds === 'new';
    this.opening = this.reusesIds || format === 'four-column' ? 0 : limits.openingRows;
    const isLog = event >= 0 && format !== 'five-column';
    if (choices.repeatedIds === 'same' || (!this.reusesIds && (database || isLog))) this.scatter();
  }

  /** Whether a request with this id needs no type. */
  continues(id: string): boolean {
    return id === this.current?.id && !this.closed;
  }

  request(id: string, type: string | undefined, lock: LockRequest, granted: boolean): void {
    if (!this.scattered && !this.continues(id)) this.begin(id, type);
    if (this.scattered) this.scattered.request(id, present(type), lock, granted);
    else checkSize(id, (this.current as { locks: LockRequest[] }).locks.push(lock));
    if (this.opening > 0) this.opening--;
  }

  /** Without a key, all the transaction's locks are released. */
  release(id: string, key: Key | undefined): void {
    this.close(id)?.release(id, key);
  }

  end(id: string): void {
    this.close(id)?.end(id);
  }

  /** The transactions that have been completed since the last call. */
  take(): Transaction[] {
    return this.opening > 0 ? [] : this.finished.splice(0);
  }

  /** The rest, at the end of the file. */
  finish(): Transaction[] {
    if (this.inDoubt !== undefined && !this.scattered?.hasReleases) throw this.doubt(this.inDoubt);
    return this.current ? [...this.finished, this.current] : [];
  }

  /** The file has turned out to be a log. */
  expectEvents(): void {
    if (!this.scattered && this.opening > 0) this.scatter();
  }

  private close(id: string): ScatteredRows | undefined {
    this.expectEvents();
    if (id === this.current?.id) this.closed = true;
    return this.scattered;
  }

  private scatter(): void {
    const { database, txn, names } = this.layout;
    const neverReused = database !== undefined && plainWord(names[txn[0]]) === plainWord(database.txn[0]);
    this.scattered = new ScatteredRows(this.notes, !neverReused && this.choices.repeatedIds === 'auto');
    for (const { id, type = '', locks } of this.finish()) {
      for (const lock of locks) this.scattered.request(id, type, lock, false);
    }
    this.finished = [];
    this.current = undefined;
  }

  private begin(id: string, type: string | undefined): void {
    const integer = plainInteger(id);
    if (integer <= this.lastInteger) this.falls++;
    this.lastInteger = integer;
    if (!this.reusesIds && !this.seen.add(id, integer)) this.comesAgain(id);
    if (this.scattered) return;
    if (this.current) this.finished.push(this.current);
    this.current = { id, type: present(type) || undefined, locks: [] };
    this.closed = false;
    this.txns++;
  }

  private comesAgain(id: string): void {
    const { format, names } = this.layout;
    // NetLock counts 1 … 999, 0, 1, so the count falls once or twice before an id is the same.
    const countsRound = this.txns >= SHORTEST_COUNT && this.falls <= 2;
    const isTimed = names.some((name) => TIME.test(plainWord(name)));
    if (format === 'five-column' && countsRound) {
      this.reusesIds = true;
      this.opening = 0;
      this.notes.warnings.add(
        `The ids start again at ${quoted(id)}, as NetLock's do, so an id that comes again was read as a new transaction. ` +
          'Confirm that with --repeated-ids new, or change it with --repeated-ids same',
      );
      return;
    }
    if (this.opening === 0 || (countsRound && !isTimed)) throw this.doubt(id);
    this.scatter();
    if (format === 'five-column') this.inDoubt = id;
    else (this.scattered as ScatteredRows).assumesSame = true;
  }

  private doubt(id: string): RowFault {
    return new RowFault(
      `The rows of transaction ${quoted(id)} are not together: it comes again after others. If these are rows of one ` +
        'transaction, add --repeated-ids same. If the id is used again for a new one, add --repeated-ids new',
    );
  }
}
