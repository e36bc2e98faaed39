import { quoted } from '../../../files/printable.js';
import { plainWord } from '../../../protocol/trace-options.js';
import type { Key, LockRequest, Transaction } from '../../../protocol/transaction.js';
import type { Context } from '../context.js';
import { TIME } from '../profiles/own-header.js';
import type { LogEvent } from '../profiles/words.js';
import { plainInteger, present, RowFault } from '../values.js';
import { checkSize, ScatteredRows, type Sorter } from './scattered-rows.js';
import { SeenIds } from './seen-ids.js';

export interface GroupingLimits {
  readonly rememberedIds: number;
  /** Transactions are held back for so many rows, in case these show that the file interleaves them. */
  readonly openingRows: number;
  readonly sorter: () => Sorter;
}

/** An id that repeats is taken for a counter that has wrapped round only after this many transactions. */
const SHORTEST_COUNT = 16;

/**
 * Gathers rows into transactions. Consecutive rows pass straight through. A database's listing, a log of events and a
 * file whose opening rows show interleaving go to `scattered`, which gives no transaction before the file has ended.
 */
export class Grouper {
  private scattered?: ScatteredRows;
  private readonly seen = new SeenIds(this.limits.rememberedIds);
  private current?: { id: string; type?: string; locks: LockRequest[] };
  /** Whether the current transaction has released a lock or ended. */
  private closed = false;
  /** The transactions that `take` has not yet returned. The last is the current one. */
  private gathered: Transaction[] = [];
  /** How many more rows are held back, in case they show that the file interleaves transactions. */
  private opening: number;
  private reusesIds = this.context.choices.repeatedIds === 'new';
  private txns = 0;
  private lastInteger = -1;
  /** How often an id was not above the one before. */
  private falls = 0;
  /** The repeated id from which the rows were guessed to be interleaved, if neither the user nor the format said so. */
  private inDoubt?: string;

  constructor(
    private readonly context: Context,
    private readonly limits: GroupingLimits,
  ) {
    const { format, profile, event } = context.columns;
    this.opening = this.reusesIds || format === 'four-column' ? 0 : limits.openingRows;
    const isLog = event >= 0 && format !== 'five-column';
    if (context.choices.repeatedIds === 'same' || (!this.reusesIds && (profile || isLog))) this.scatter();
  }

  /** Whether a request with this id needs no type. */
  continues(id: string): boolean {
    return id === this.current?.id && !this.closed;
  }

  request(id: string, type: string | undefined, lock: LockRequest, event: LogEvent): void {
    if (!this.scattered && !this.continues(id)) this.begin(id, type);
    if (this.scattered) this.scattered.add(event, id, lock.key, lock.mode, present(type));
    else checkSize(id, (this.current as { locks: LockRequest[] }).locks.push(lock));
    if (this.opening > 0) this.opening--;
  }

  /** A release without a key is one of all the transaction's locks. */
  close(event: 'release' | 'commit', id: string, key?: Key): void {
    this.expectEvents();
    if (id === this.current?.id) this.closed = true;
    this.scattered?.add(event, id, key);
  }

  /** The transactions that have been completed since the last call. */
  take(): Transaction[] {
    return this.opening > 0 ? [] : this.gathered.splice(0, this.gathered.length - 1);
  }

  /** The rest, at the end of the file. Undefined if the file had no request. */
  async finish(): Promise<Transaction[] | Sorter | undefined> {
    const { inDoubt, scattered, context } = this;
    if (inDoubt !== undefined && !scattered?.events.has('release') && !scattered?.events.has('commit')) {
      if (context.columns.format === 'five-column') throw this.doubt(inDoubt);
      context.notes.warnings.add(
        'The rows of transactions are interleaved, and all rows with one id were read as one transaction. ' +
          'Confirm that with --repeated-ids same or, if ids are used again, say --repeated-ids new',
      );
    }
    return scattered ? scattered.transactions() : this.current && this.gathered;
  }

  /** The file has turned out to be a log. */
  expectEvents(): void {
    if (!this.scattered && this.opening > 0) this.scatter();
  }

  private scatter(): void {
    const { profile, txn, names } = this.context.columns;
    const neverReused = profile !== undefined && plainWord(names[txn[0]]) === plainWord(profile.txn);
    const endsByRelease = !neverReused && this.context.choices.repeatedIds === 'auto';
    this.scattered = new ScatteredRows(this.context.notes, this.limits.sorter, endsByRelease);
    for (const { id, type, locks } of this.gathered) {
      for (const { key, mode } of locks) this.scattered.add('acquire', id, key, mode, type);
    }
    this.gathered = [];
    this.current = undefined;
  }

  private begin(id: string, type: string | undefined): void {
    const integer = plainInteger(id);
    if (integer <= this.lastInteger) this.falls++;
    this.lastInteger = integer;
    if (!this.reusesIds && !this.seen.add(id, integer)) this.comesAgain(id);
    if (this.scattered) return;
    this.current = { id, type: present(type) || undefined, locks: [] };
    this.gathered.push(this.current);
    this.closed = false;
    this.txns++;
  }

  private comesAgain(id: string): void {
    const { format, names } = this.context.columns;
    // NetLock counts 1 … 999, 0, 1, so the count falls once or twice before an id is the same.
    const countsRound = this.txns >= SHORTEST_COUNT && this.falls <= 2;
    const isTimed = names.some((name) => TIME.test(plainWord(name)));
    if (format === 'five-column' && countsRound) {
      this.reusesIds = true;
      this.opening = 0;
      this.context.notes.warnings.add(
        `The ids start again at ${quoted(id)}, as NetLock's do, so an id that comes again was read as a new transaction. ` +
          'Confirm that with --repeated-ids new, or change it with --repeated-ids same',
      );
      return;
    }
    if (this.opening === 0 || (countsRound && !isTimed)) throw this.doubt(id);
    this.scatter();
    this.inDoubt = id;
  }

  private doubt(id: string): RowFault {
    return new RowFault(
      `The rows of transaction ${quoted(id)} are not together: it comes again after others. If these are rows of one ` +
        'transaction, add --repeated-ids same. If the id is used again for a new one, add --repeated-ids new',
    );
  }
}
