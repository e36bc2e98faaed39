import { grouped } from '../../analysis/format.js';
import { InputError } from '../../protocol/errors.js';
import type { ModeName } from '../../protocol/modes.js';
import type { Settings } from '../../protocol/settings.js';
import { sum } from '../../protocol/sum.js';
import type { TraceReading } from '../../protocol/trace-reading.js';
import type { Transaction, TransactionFeed, Workload } from '../../protocol/transaction.js';
import { dealFiles } from '../../workloads/in-turn.js';
import { KEPT_LOCKS, prepareRun } from '../replay/repeatable-run.js';

/** A transaction in a compact form for JSON. A bigint key is stored as text, which stands for the same key. */
type CarriedTxn = readonly [
  id: string,
  locks: readonly (readonly [key: number | string, mode: ModeName])[],
  type?: string,
];

interface CarriedFile {
  readonly batches: CarriedTxn[][];
  /** False where `txns` ended the run before the file's end. */
  whole: boolean;
}

/** A trace as it was read, file by file, so that it can be dealt to any design as the files themselves would be. */
export interface CarriedTrace {
  readonly files: readonly CarriedFile[];
  readonly keysPerPartition?: number;
  readonly reading?: TraceReading;
}

function packed({ id, locks, type }: Transaction): CarriedTxn {
  const pairs = locks.map(({ key, mode }) => [typeof key === 'bigint' ? String(key) : key, mode] as const);
  return type === undefined ? [id, pairs] : [id, pairs, type];
}

const unpacked = ([id, locks, type]: CarriedTxn): Transaction => ({
  id,
  type,
  locks: locks.map(([key, mode]) => ({ key, mode })),
});

/** Reads as much of a trace as the run does, and gives up as soon as that is too much. */
export async function carry(settings: Settings, trace: Workload): Promise<CarriedTrace> {
  // With as many agents as files, each gets one file whole.
  const feeds = trace.open(trace.files ?? 1);
  const files = feeds.map((): CarriedFile => ({ batches: [], whole: false }));
  let locks = 0;
  async function* read(file: CarriedFile): TransactionFeed {
    for await (const batch of { [Symbol.asyncIterator]: () => feeds[files.indexOf(file)] }) {
      locks += sum(batch.map((txn) => txn.locks.length));
      if (locks > KEPT_LOCKS) {
        throw new InputError(
          `One file can carry ${grouped(KEPT_LOCKS)} lock requests of a trace, and this run reads more. ` +
            'Take fewer transactions with --txns, or serve the inspector without --out.',
        );
      }
      file.batches.push(batch.map(packed));
      yield batch;
    }
    file.whole = true;
  }
  await prepareRun(settings, dealFiles(files, read, Infinity));
  return { files, keysPerPartition: trace.keysPerPartition, reading: trace.reading?.() };
}

export function carriedWorkload({ files, keysPerPartition, reading }: CarriedTrace): Workload {
  async function* read({ batches, whole }: CarriedFile): TransactionFeed {
    for (const batch of batches) yield batch.map(unpacked);
    if (!whole) throw new InputError('This file has only the start of the trace, and this run needs more. Lower txns.');
  }
  return { ...dealFiles(files, read, Infinity), keysPerPartition, reading: reading && (() => reading) };
}
