import { Mode, modeName } from '../../protocol/modes.js';
import type { LockRequest, Transaction } from '../../protocol/transaction.js';

/** Generated transactions, whose keys are numbers below 2^50, in a form that crosses threads at the cost of a copy. */
export interface PackedBatch {
  readonly agent: number;
  readonly ids: readonly string[];
  readonly types: readonly (string | undefined)[];
  /** For each transaction the number of its locks, then for each 8 × key + mode. */
  readonly words: Float64Array;
}

export function pack(agent: number, transactions: readonly Transaction[]): PackedBatch {
  const words = new Float64Array(transactions.reduce((sum, { locks }) => sum + 1 + locks.length, 0));
  let at = 0;
  for (const { locks } of transactions) {
    words[at++] = locks.length;
    for (const { key, mode } of locks) words[at++] = 8 * (key as number) + Mode[mode];
  }
  return { agent, ids: transactions.map(({ id }) => id), types: transactions.map(({ type }) => type), words };
}

const lockIn = (word: number): LockRequest => ({ key: Math.floor(word / 8), mode: modeName((word % 8) as Mode) });

/** The diagnosis looks at the locks of few transactions, so they are unpacked only when read. */
export function unpack({ ids, types, words }: PackedBatch): Transaction[] {
  let end = 0;
  return ids.map((id, n) => {
    const start = end + 1;
    const stop = start + words[end];
    let locks: LockRequest[] | undefined;
    end = stop;
    return {
      id,
      type: types[n],
      get locks() {
        locks ??= Array.from(words.subarray(start, stop), lockIn);
        return locks;
      },
    };
  });
}
