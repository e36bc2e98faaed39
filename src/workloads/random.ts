import { xoroshiro128plusFromState } from 'pure-rand/generator/xoroshiro128plus';
import type { RandomGenerator } from 'pure-rand/types/RandomGenerator';
import { scramble } from '../protocol/hash.js';

export type Random = RandomGenerator;

/** The generator of one numbered thing, such as a warehouse or an order. Making it again gives the same numbers. */
export function randomFor(seed: number, stream: number, position: number): Random {
  const a = scramble(seed ^ 0x9e3779b9);
  const b = scramble(a ^ stream);
  const c = scramble(b ^ position);
  const d = scramble(c + Math.floor(position / 2 ** 32) + 1);
  return xoroshiro128plusFromState([a ^ d, b ^ scramble(d), c, d]);
}

/** From 0 up to, but not including, `count`. The bias is below `count` / 2^32. */
export function below(random: Random, count: number): number {
  return ((random.next() >>> 0) * 2 ** -32 * count) | 0;
}

export function chance(random: Random, probability: number): boolean {
  return (random.next() >>> 0) * 2 ** -32 < probability;
}
