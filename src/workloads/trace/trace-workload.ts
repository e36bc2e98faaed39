import type { TraceOptions } from '../../protocol/settings.js';
import { sum } from '../../protocol/sum.js';
import type { Transaction, TransactionFeed, Workload } from '../../protocol/transaction.js';
import { Batch } from '../batches.js';
import { BACKLOG_LOCKS, dealStreams } from '../deal.js';
import { KeyCounter } from './key-counter.js';
import { partitionSizeOf } from './partition-size.js';
import { readingOf } from './reading.js';
import { fractionRead, type TraceFile, traceFiles } from './trace-file.js';

/** A run looks for a shared key among so many. */
const WATCHED_KEYS = 2 ** 17;

/** Of TPC-C in four columns. A compressed trace is taken to be shorter than it is. */
const BYTES_PER_TXN = 1000;

type Read = (file: TraceFile) => AsyncGenerator<Transaction[], void>;

/** Reads files, and counts the keys of each transaction once until it is clear that the keys are not suspect. */
function watching(keys: KeyCounter, filesInAll: number): Read {
  const counted = new Map<TraceFile, number>();
  const settled = (): boolean => (keys.shared > 0 && keys.distinct > 1) || keys.distinct >= WATCHED_KEYS;
  return async function* (file) {
    let position = 0;
    for await (const txns of file.transactions(filesInAll)) {
      for (let at = (counted.get(file) ?? 0) - position; at < txns.length && !settled(); at++) {
        keys.add(txns[at]);
        counted.set(file, position + at + 1);
      }
      position += txns.length;
      yield txns;
    }
  };
}

interface Stream {
  readonly source: AsyncGenerator<Transaction[], void>;
  /** Read and not yet taken, the next one last. */
  ahead: Transaction[];
}

/** One transaction from each file in turn, until all have ended. */
async function* inTurn(files: readonly TraceFile[], read: Read): TransactionFeed {
  const streams = new Set(files.map((file): Stream => ({ source: read(file), ahead: [] })));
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

export function traceWorkload(paths: readonly string[], options: TraceOptions = {}): Workload {
  const files = traceFiles(paths, options);
  const keys = new KeyCounter();
  const read = watching(keys, files.length);
  const repeatable = files.every((file) => file.repeatable);
  const backlogLocks = repeatable ? BACKLOG_LOCKS : Infinity;
  return {
    endless: false,
    repeatable,
    files: files.length,
    roughTxns: repeatable ? sum(files.map(({ sizeBytes }) => sizeBytes)) / BYTES_PER_TXN : undefined,
    open(agents, nodes = 1) {
      for (const file of files) file.bytesRead = 0;
      return dealStreams(files, (some) => inTurn(some, read), { agents, nodes }, backlogLocks);
    },
    fractionRead: () => fractionRead(files),
    reading: () => readingOf(files, keys),
    get keysPerPartition() {
      return partitionSizeOf(files.map(({ path }) => path));
    },
  };
}
