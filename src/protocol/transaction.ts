import type { ModeName } from './modes.js';
import type { TraceReading } from './trace-reading.js';

/** An integer from 0 to 2^64 − 1, or any text. `7`, `7n` and `'7'` are the same key. */
export type Key = number | bigint | string;

export interface LockRequest {
  readonly key: Key;
  readonly mode: ModeName;
}

export interface Transaction {
  readonly id: string;
  /** A label such as `neword`. Only on `cpu` has it an effect: it says which data the client accesses. */
  readonly type?: string;
  readonly locks: readonly LockRequest[];
}

/** One Transaction Agent's share of a workload, in batches. It may be endless. */
export type TransactionFeed = AsyncIterator<readonly Transaction[], void>;

export interface Workload {
  /** Endless workloads need `txns`; the others run to their end without it. */
  readonly endless: boolean;
  /** Set by the built-in workloads, which any thread can make again from the settings. */
  readonly builtIn?: true;
  /** One feed for each agent of all nodes, node by node. What a feed yields does not depend on when the others are read. */
  open(agents: number, nodes?: number): TransactionFeed[];
  /** The share of the input that the feeds have read so far, from 0 to 1, where that is known. */
  fractionRead?(): number;
  /** Whether `open` gives the same again when called again. The advice is tried only on such a workload. */
  readonly repeatable?: boolean;
  /** How many files a trace has. With at least as many as agents, each goes whole to one agent. */
  readonly files?: number;
  /** Roughly how many transactions of TPC-C's size it amounts to, where that is known. It guides the number of threads. */
  readonly roughTxns?: number;
  /** How many consecutive integer keys belong together, where that is known. Reading it may throw an InputError. */
  readonly keysPerPartition?: number;
  /** What a key stands for, as in `warehouse 29, stock 1234`, where that is known. */
  nameOfKey?(key: Key): string | undefined;
  /** For a trace: how its files have been understood. */
  reading?(): TraceReading;
}

const PLAIN_INTEGER = /^(0|[1-9]\d{0,19})$/;
const LARGEST_INTEGER_KEY = 2n ** 64n - 1n;

/** The one form of a key that `===` can compare: a safe integer, a larger integer as a bigint, or else text. */
export function canonicalKey(key: Key): Key {
  if (typeof key === 'number' && Number.isSafeInteger(key) && key >= 0) return key;
  const text = String(key);
  if (!PLAIN_INTEGER.test(text)) return text;
  const small = Number(text);
  if (Number.isSafeInteger(small)) return small;
  const large = BigInt(text);
  return large <= LARGEST_INTEGER_KEY ? large : text;
}
