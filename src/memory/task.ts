import type { Mode } from '../protocol/modes.js';

/**
 * A transaction as it lies in HBM: a header, then three words a lock. The first is its place
 * within its node; the second holds its mode and how many data reads and writes it covers (several, where keys were
 * merged); the third is the upper word of its place, with its node. One word for each step follows, where the
 * transaction asks stepwise.
 */
export const WORDS_PER_LOCK = 3;

/** `type` is the number that the host gave to the type, and `requests` counts the locks before any were merged. */
export const Header = {
  locks: 0,
  type: 1,
  requests: 2,
  arrivalHigh: 3,
  arrivalLow: 4,
  dataPattern: 5,
  steps: 6,
} as const;
export const HEADER_WORDS = 7;
const ARRIVAL_SPLIT = 2 ** 30;

export const endOfLocks = (words: Int32Array, start: number): number =>
  start + HEADER_WORDS + words[start + Header.locks] * WORDS_PER_LOCK;

export const endOfTask = (words: Int32Array, start: number): number =>
  endOfLocks(words, start) + words[start + Header.steps];

export const arrivalOf = (words: Int32Array, start: number): number =>
  words[start + Header.arrivalHigh] * ARRIVAL_SPLIT + words[start + Header.arrivalLow];

export function setArrival(words: Int32Array, start: number, cycle: number): void {
  words[start + Header.arrivalHigh] = Math.floor(cycle / ARRIVAL_SPLIT);
  words[start + Header.arrivalLow] = cycle % ARRIVAL_SPLIT;
}

/** Class n holds the transactions of 2^(n−1) up to 2^n − 1 lock requests. */
export const sizeClassOf = (requests: number): number => 32 - Math.clz32(requests);

const READS_SHIFT = 3;
const WRITES_SHIFT = 17;
const COUNT_MASK = 2 ** 14 - 1;

export const ONE_READ = 1 << READS_SHIFT;
export const ONE_WRITE = 1 << WRITES_SHIFT;

export const modeIn = (word: number): Mode => (word & 7) as Mode;
export const readsIn = (word: number): number => (word >> READS_SHIFT) & COUNT_MASK;
export const writesIn = (word: number): number => word >> WRITES_SHIFT;

const STEP_KINDS = ['get', 'upgrade', 'covered'] as const;

/** One request of a transaction that asks stepwise. */
export interface Step {
  /** `get` first asks for an entry, `upgrade` asks for a stronger mode, and `covered` needs no more than is held. */
  readonly kind: (typeof STEP_KINDS)[number];
  /** The position in the slot's list of locks. */
  readonly index: number;
  /** What the transaction holds there once the step is granted. */
  readonly mode: Mode;
}

export const stepWord = ({ kind, index, mode }: Step): number => mode | (STEP_KINDS.indexOf(kind) << 3) | (index << 5);

export const stepIn = (word: number): Step => ({
  kind: STEP_KINDS[(word >> 3) & 3],
  index: word >> 5,
  mode: modeIn(word),
});
