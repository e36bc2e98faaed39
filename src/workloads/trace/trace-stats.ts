import type { Compression } from '../../files/decompress.js';
import { MODE_NAMES, type ModeName } from '../../protocol/modes.js';
import type { TraceOptions } from '../../protocol/settings.js';
import type { TraceReading } from '../../protocol/trace-reading.js';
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
  /** The keys that more than one transaction asks for. */
  sharedKeys: number;
  /** Whether these two are estimates, as they are beyond `EXACT_KEYS`. */
  keysEstimated: boolean;
  reading: TraceReading;
}

const MAX_TYPES = 100;

/** The smallest size that at least this percentage of the transactions do not exceed. */
function sizeAt(percent: number, txnsBySize: ReadonlyMap<number, number>, txns: number): number {
  let smaller = 0;
  for (const [size, count] of [...txnsBySize].sort(([a], [b]) => a - b)) {
    smaller += count;
    if (smaller * 100 >= percent * txns) return size;
  }
  return 0;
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
  const modes = Object.fromEntries(MODE_NAMES.map((mode) => [mode, 0])) as Record<ModeName, number>;
  const byType = new Map<string, TraceStats['types'][number]>();
  const txnsBySize = new Map<number, number>();
  const files: TraceStats['files'] = [];
  const all = { txns: 0, locks: 0 };
  let tooLarge = 0;
  for (const file of sources) {
    const inFile = { txns: 0, locks: 0 };
    for await (const txns of file.transactions(1)) {
      for (const txn of txns) {
        const { type: own = '(none)', locks } = txn;
        const type = byType.size < MAX_TYPES || byType.has(own) ? own : '(others)';
        const ofType = byType.get(type) ?? { type, txns: 0, locks: 0 };
        byType.set(type, ofType);
        for (const counts of [all, inFile, ofType]) {
          counts.txns++;
          counts.locks += locks.length;
        }
        txnsBySize.set(locks.length, (txnsBySize.get(locks.length) ?? 0) + 1);
        for (const { mode } of locks) modes[mode]++;
        if (locks.length > maxLocksPerTxn && new Set(locks.map(({ key }) => key)).size > maxLocksPerTxn) tooLarge++;
        keys.add(txn);
      }
      onProgress(fractionRead(sources), all.txns);
    }
    file.forget();
    const { path, understood, compression = null } = file;
    files.push({ path, format: understood?.source.format, compression, ...inFile });
  }
  const [min, p50, p90, p99, max] = [0, 50, 90, 99, 100].map((percent) => sizeAt(percent, txnsBySize, all.txns));
  const types = [...byType.values()].sort((a, b) => b.txns - a.txns);
  const locksPerTxn = { mean: all.locks / all.txns, min, p50, p90, p99, max };
  const keyCounts = { distinctKeys: keys.distinct, sharedKeys: keys.shared, keysEstimated: !keys.exact };
  const reading = readingOf(sources, keys);
  return { ...all, locksPerTxn, ...keyCounts, modes, types, maxLocksPerTxn, tooLarge, files, reading };
}
