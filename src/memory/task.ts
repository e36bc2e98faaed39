import type { Mode } from '../protocol/modes.js';

/**
 * A transaction as it lies in HBM: one word with the number of locks, then two words a lock. The first is the lock's
 * place; the second holds its mode and how many data reads and writes it covers (several, where keys were merged).
 */
export const WORDS_PER_LOCK = 2;

const READS_SHIFT = 3;
const WRITES_SHIFT = 17;
const COUNT_MASK = 2 ** 14 - 1;

export const ONE_READ = 1 << READS_SHIFT;
export const ONE_WRITE = 1 << WRITES_SHIFT;

export const modeIn = (word: number): Mode => (word & 7) as Mode;
export const readsIn = (word: number): number => (word >> READS_SHIFT) & COUNT_MASK;
export const writesIn = (word: number): number => word >> WRITES_SHIFT;
