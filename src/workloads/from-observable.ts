import type { Subscribable } from 'rxjs';
import { InputError } from '../protocol/errors.js';
import type { Transaction } from '../protocol/transaction.js';

/** An Observable cannot be paused, so all that it emits is kept until it is read. This stops an endless one. */
const MOST_UNREAD_LOCKS = 4_000_000;

const sizeOf = (txn: Transaction): number => txn?.locks?.length || 1;

/** Subscribes when it is first read, and unsubscribes when it is closed. */
export async function* readObservable(source: Subscribable<Transaction>, name: string): AsyncIterable<Transaction> {
  const { Observable, takeWhile } = await import('rxjs');
  const unread: Transaction[] = [];
  let unreadLocks = 0;
  let count = 0;
  let end: { error?: unknown } | undefined;
  let wake = (): void => {};
  const endWith = (ending: typeof end): void => {
    end = ending;
    wake();
  };
  const ours = new Observable<Transaction>((subscriber) => source.subscribe(subscriber));
  const subscription = ours.pipe(takeWhile(() => unreadLocks < MOST_UNREAD_LOCKS)).subscribe({
    next(txn) {
      unread.push(txn);
      unreadLocks += sizeOf(txn);
      count++;
      wake();
    },
    error: (error) => endWith({ error }),
    complete() {
      if (unreadLocks >= MOST_UNREAD_LOCKS) {
        const why = `An Observable cannot be paused, and ${name} got over 4 million locks ahead of the run.`;
        endWith({ error: new InputError(`${why} Shorten it with take(), or give a generator.`) });
      } else if (count === 0) {
        const why = 'A Subject does not replay what it emitted before the run subscribed.';
        endWith({ error: new InputError(`The Observable of ${name} ended with no transaction. ${why}`) });
      } else endWith({});
    },
  });
  try {
    while (unread.length > 0 || !end) {
      if (unread.length === 0) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      for (const txn of unread.splice(0)) {
        unreadLocks -= sizeOf(txn);
        yield txn;
      }
    }
    if ('error' in end) throw end.error;
  } finally {
    subscription.unsubscribe();
  }
}
