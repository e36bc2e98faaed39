import type { Transaction, TransactionFeed, Workload } from '../protocol/transaction.js';
import { Batch } from './batches.js';
import { dealStreams } from './deal.js';

interface Stream {
  readonly source: TransactionFeed;
  /** Read and not yet taken, the next one last. */
  ahead: Transaction[];
}

/** One transaction from each file in turn, until all have ended. */
async function* inTurn<F>(files: readonly F[], read: (file: F) => TransactionFeed): TransactionFeed {
  const streams = new Set(files.map((file): Stream => ({ source: read(file), ahead: [] })));
  let batch = new Batch();
  try {
    while (streams.size > 0) {
      for (const stream of streams) {
        if (stream.ahead.length === 0) stream.ahead = (await stream.source.next()).value?.toReversed() ?? [];
        const txn = stream.ahead.pop();
        if (txn) batch.add(txn);
        else streams.delete(stream);
        if (!batch.full) continue;
        yield batch.txns;
        batch = new Batch();
      }
    }
    if (batch.txns.length > 0) yield batch.txns;
  } finally {
    for (const { source } of streams) await source.return?.();
  }
}

/** The files of a trace as a workload. See `dealStreams` for which agent gets which, and `dealInTurn` for `backlogLocks`. */
export function dealFiles<F>(files: readonly F[], read: (file: F) => TransactionFeed, backlogLocks: number): Workload {
  return {
    endless: false,
    files: files.length,
    open: (agents, nodes = 1) => dealStreams(files, (some) => inTurn(some, read), { agents, nodes }, backlogLocks),
  };
}
