import type { Transaction, TransactionFeed } from '../protocol/transaction.js';

const BATCH_TXNS = 32;
const BATCH_LOCKS = 8192;

/** Gathers transactions until there are enough to be worth an `await`. */
export class Batch {
  readonly txns: Transaction[] = [];
  private locks = 0;

  add(txn: Transaction): void {
    this.txns.push(txn);
    this.locks += txn.locks.length;
  }

  get full(): boolean {
    return this.txns.length >= BATCH_TXNS || this.locks >= BATCH_LOCKS;
  }
}

function fullBatch(next: () => Transaction): Transaction[] {
  const batch = new Batch();
  while (!batch.full) batch.add(next());
  return batch.txns;
}

/** A variable would keep the batch alive while the generator waits, which in a large cluster takes a third of the heap. */
export async function* endlessFeed(next: () => Transaction): TransactionFeed {
  for (;;) yield fullBatch(next);
}
