import type { Transaction, TransactionFeed, Workload } from '../../protocol/transaction.js';
import { Batch } from '../batches.js';
import { BACKLOG_LOCKS, dealStreams } from '../deal.js';
import { partitionSizeOf } from './partition-size.js';
import { fractionRead, type TraceFile, traceFiles } from './trace-file.js';

interface Stream {
  readonly source: AsyncGenerator<Transaction[], void>;
  /** Read and not yet taken, the next one last. */
  ahead: Transaction[];
}

/** One transaction from each file in turn, until all have ended. */
async function* inTurn(files: readonly TraceFile[], filesInAll: number): TransactionFeed {
  const streams = new Set(files.map((file): Stream => ({ source: file.transactions(filesInAll), ahead: [] })));
  let batch = new Batch();
  try {
    while (streams.size > 0) {
      for (const stream of streams) {
        if (stream.ahead.length === 0) stream.ahead = (await stream.source.next()).value?.reverse() ?? [];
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
    for (const { source } of streams) await source.return();
  }
}

export function traceWorkload(paths: readonly string[]): Workload {
  const files = traceFiles(paths);
  const backlogLocks = files.every((file) => file.repeatable) ? BACKLOG_LOCKS : Infinity;
  return {
    endless: false,
    open(agents, nodes = 1) {
      for (const file of files) file.bytesRead = 0;
      return dealStreams(files, (some) => inTurn(some, files.length), { agents, nodes }, backlogLocks);
    },
    fractionRead: () => fractionRead(files),
    get keysPerPartition() {
      return partitionSizeOf(files.map(({ path }) => path));
    },
  };
}
