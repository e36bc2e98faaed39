import { xoroshiro128plusFromState } from 'pure-rand/generator/xoroshiro128plus';
import type { RandomGenerator } from 'pure-rand/types/RandomGenerator';

export type Random = RandomGenerator;

/** MurmurHash3's finaliser: one changed bit changes half of the result. */
function mix(word: number): number {
  const a = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return b ^ (b >>> 16);
}

/** The generator of one numbered thing, such as a warehouse or an order. Making it again gives the same numbers. */
export function randomFor(seed: number, stream: number, position: number): Random {
  const a = mix(seed ^ 0x9e3779b9);
  const b = mix(a ^ stream);
  const c = mix(b ^ position);
  const d = mix(c + Math.floor(position / 2 ** 32) + 1);
  return xoroshiro128plusFromState([a ^ d, b ^ mix(d), c, d]);
}

/** From 0 up to, but not including, `count`. The bias is below `count` / 2^32. */
export function below(random: Random, count: number): number {
  return ((random.next() >>> 0) * 2 ** -32 * count) | 0;
}

export function chance(random: Random, probability: number): boolean {
  return (random.next() >>> 0) * 2 ** -32 < probability;
}
