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

export async function* endlessFeed(next: () => Transaction): TransactionFeed {
  for (;;) {
    const batch = new Batch();
    while (!batch.full) batch.add(next());
    yield batch.txns;
  }
}
