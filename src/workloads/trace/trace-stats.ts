import type { Compression } from '../../files/decompress.js';
import { MODE_NAMES, type ModeName } from '../../protocol/modes.js';
import type { TraceOptions } from '../../protocol/settings.js';
import type { TraceReading } from '../../protocol/trace-reading.js';
import type { Transaction } from '../../protocol/transaction.js';
import { KeyCounter } from './key-counter.js';
import { readingOf } from './reading.js';
import { fractionRead, traceFiles } from './trace-file.js';

interface Counts {
  txns: number;
  locks: number;
}

export interface TraceStats extends Counts {
  files: (Counts & { path: string; format?: string; compression: Compression | null })[];
  locksPerTxn: { mean: number; min: number; p50: number; p90: number; p99: number; max: number };
  modes: Record<ModeName, number>;
  /** The most frequent first. */
  types: (Counts & { type: string })[];
  maxLocksPerTxn: number;
  /** Transactions with more distinct keys than that, which a run leaves out. */
  tooLarge: number;
  distinctKeys: number;
  /** Those of more than one transaction. */
  sharedKeys: number;
  /** Whether these two are estimates, as they are beyond `EXACT_KEYS`. */
  keysEstimated: boolean;
  reading: TraceReading;
}

const MAX_TYPES = 100;

class Tally {
  txns = 0;
  locks = 0;
  tooLarge = 0;
  readonly modes = Object.fromEntries(MODE_NAMES.map((mode) => [mode, 0])) as Record<ModeName, number>;
  readonly types = new Map<string, Counts>();
  private readonly txnsBySize = new Map<number, number>();

  constructor(private readonly maxLocksPerTxn: number) {}

  add({ type = '(none)', locks }: Transaction): void {
    const size = locks.length;
    this.txns++;
    this.locks += size;
    this.txnsBySize.set(size, (this.txnsBySize.get(size) ?? 0) + 1);
    for (const { mode } of locks) this.modes[mode]++;
    if (size > this.maxLocksPerTxn && new Set(locks.map(({ key }) => key)).size > this.maxLocksPerTxn) this.tooLarge++;
    const name = this.types.size < MAX_TYPES || this.types.has(type) ? type : '(others)';
    const counts = this.types.get(name) ?? { txns: 0, locks: 0 };
    counts.txns++;
    counts.locks += size;
    this.types.set(name, counts);
  }

  /** The smallest size that at least this percentage of the transactions do not exceed. */
  sizeAt(percent: number): number {
    let txns = 0;
    for (const [size, count] of [...this.txnsBySize].sort(([a], [b]) => a - b)) {
      txns += count;
      if (txns * 100 >= percent * this.txns) return size;
    }
    return 0;
  }
}

/** Reads a whole trace, one file after another. Each row counts as a lock request, also if it repeats a key. */
export async function traceStats(
  paths: readonly string[],
  settings: TraceOptions & { readonly maxLocksPerTxn: number },
  onProgress: (fraction: number, txns: number) => void = () => {},
): Promise<TraceStats> {
  const { maxLocksPerTxn } = settings;
  const sources = traceFiles(paths, settings);
  const keys = new KeyCounter();
  const tally = new Tally(maxLocksPerTxn);
  const files: TraceStats['files'] = [];
  for (const file of sources) {
    const before = { txns: tally.txns, locks: tally.locks };
    for await (const txns of file.transactions(1)) {
      for (const txn of txns) {
        tally.add(txn);
        keys.add(txn);
      }
      onProgress(fractionRead(sources), tally.txns);
    }
    file.forget();
    const { path, understood, compression = null } = file;
    const format = understood?.source.format;
    files.push({ path, format, compression, txns: tally.txns - before.txns, locks: tally.locks - before.locks });
  }
  const { txns, locks, modes, tooLarge } = tally;
  const [min, p50, p90, p99, max] = [0, 50, 90, 99, 100].map((percent) => tally.sizeAt(percent));
  const types = [...tally.types].map(([type, counts]) => ({ type, ...counts })).sort((a, b) => b.txns - a.txns);
  const locksPerTxn = { mean: locks / txns, min, p50, p90, p99, max };
  const keyCounts = { distinctKeys: keys.distinct, sharedKeys: keys.shared, keysEstimated: !keys.exact };
  return {
    txns,
    locks,
    locksPerTxn,
    ...keyCounts,
    modes,
    types,
    maxLocksPerTxn,
    tooLarge,
    files,
    reading: readingOf(sources, keys),
  };
}
