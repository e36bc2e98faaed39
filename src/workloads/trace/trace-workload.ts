import type { TraceOptions } from '../../protocol/settings.js';
import { sum } from '../../protocol/sum.js';
import type { Transaction, Workload } from '../../protocol/transaction.js';
import { BACKLOG_LOCKS } from '../deal.js';
import { dealFiles } from '../in-turn.js';
import { KeyCounter } from './key-counter.js';
import { partitionSizeOf } from './partition-size.js';
import { readingOf } from './reading.js';
import { fractionRead, type TraceFile, traceFiles } from './trace-file.js';

/** A run stops looking for a key that two transactions share once it has seen this many keys. */
const WATCHED_KEYS = 2 ** 17;

/** The size of a TPC-C transaction in a four-column trace. The length of a compressed trace is underestimated. */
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

export function traceWorkload(paths: readonly string[], options: TraceOptions = {}): Workload {
  const files = traceFiles(paths, options);
  const keys = new KeyCounter();
  const read = watching(keys, files.length);
  const repeatable = files.every((file) => file.repeatable);
  const dealt = dealFiles(files, read, repeatable ? BACKLOG_LOCKS : Infinity);
  return {
    ...dealt,
    repeatable,
    roughTxns: repeatable ? sum(files.map(({ sizeBytes }) => sizeBytes)) / BYTES_PER_TXN : undefined,
    open(agents, nodes) {
      for (const file of files) file.bytesRead = 0;
      return dealt.open(agents, nodes);
    },
    fractionRead: () => fractionRead(files),
    reading: () => readingOf(files, keys),
    get keysPerPartition() {
      return partitionSizeOf(files.map(({ path }) => path));
    },
  };
}
