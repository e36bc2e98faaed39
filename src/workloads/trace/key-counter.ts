import { absorb, scramble } from '../../protocol/hash.js';
import type { Key, Transaction } from '../../protocol/transaction.js';

/** Up to so many keys are counted one by one. */
export const EXACT_KEYS = 2 ** 20;
const FIRST_PLACES = 2 ** 10;
const SHARED = -1;

/** An integer stands for itself. Any other key gets 52 bits of hash, below zero. */
export function numberOf(key: Key): number {
  if (typeof key === 'number') return key;
  const text = String(key);
  let [low, high] = [text.length, 1];
  for (let at = 0; at < text.length; at++) {
    const char = text.charCodeAt(at);
    low = Math.imul(low ^ char, 0x9e3779b1) ^ (low >>> 15);
    high = Math.imul(high + char, 0x85ebca6b) ^ (high >>> 13);
  }
  return -1 - ((scramble(high) >>> 12) * 2 ** 32 + (scramble(low) >>> 0));
}

const hashOf = (key: number): number => absorb(Math.imul((key / 2 ** 32) | 0, 0x85ebca6b), key | 0);

/**
 * Counts keys, and those that more than one transaction asks for, in bounded memory. Whenever it is full, it goes on
 * with half of the keys, chosen by their hash, and from then on its counts are estimates.
 */
export class KeyCounter {
  txns = 0;
  /** An open-addressed table of pairs: a key, and its one transaction from 1 or `SHARED`. */
  private table = new Float64Array(2 * FIRST_PLACES);
  private kept = 0;
  private keptShared = 0;
  private halvings = 0;

  constructor(private readonly capacity = EXACT_KEYS) {}

  get exact(): boolean {
    return this.halvings === 0;
  }

  get distinct(): number {
    return this.kept * 2 ** this.halvings;
  }

  get shared(): number {
    return this.keptShared * 2 ** this.halvings;
  }

  add({ locks }: Transaction): void {
    this.txns++;
    for (const { key } of locks) {
      this.put(numberOf(key), this.txns);
      if (this.kept > this.capacity) {
        this.halvings++;
        this.refill(this.table.length);
      } else if (4 * this.kept > this.table.length) this.refill(2 * this.table.length);
    }
  }

  private put(key: number, txn: number): void {
    const hash = hashOf(key);
    if (Math.clz32(hash) < this.halvings) return;
    const { table } = this;
    const mask = table.length - 1;
    let at = (hash << 1) & mask;
    while (table[at + 1] !== 0 && table[at] !== key) at = (at + 2) & mask;
    const earlier = table[at + 1];
    const owner = earlier === 0 || earlier === txn ? txn : SHARED;
    if (owner === earlier) return;
    if (earlier === 0) this.kept++;
    if (owner === SHARED) this.keptShared++;
    table[at] = key;
    table[at + 1] = owner;
  }

  private refill(length: number): void {
    const old = this.table;
    this.table = new Float64Array(length);
    this.kept = this.keptShared = 0;
    for (let at = 0; at < old.length; at += 2) if (old[at + 1] !== 0) this.put(old[at], old[at + 1]);
  }
}
