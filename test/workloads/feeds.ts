import type { Transaction, TransactionFeed } from '../../src/protocol/transaction.js';

/** Reads a feed to its end, or its first `limit` transactions. */
export async function take(feed: TransactionFeed, limit = Infinity): Promise<Transaction[]> {
  const txns: Transaction[] = [];
  for await (const batch of { [Symbol.asyncIterator]: () => feed }) {
    if (txns.push(...batch) >= limit) break;
  }
  return txns.slice(0, limit);
}

export async function idsOf(feed: TransactionFeed, limit = Infinity): Promise<string[]> {
  return (await take(feed, limit)).map(({ id }) => id);
}

export const numbers = (count: number): number[] => Array.from({ length: count }, (_, at) => at);
