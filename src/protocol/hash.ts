/** Spreads every bit of a 32-bit word over all the others. It is a bijection. */
export function scramble(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

/** Takes one more word into a running 32-bit hash. */
export function absorb(hash: number, word: number): number {
  return scramble(((hash | 0) + (0x9e3779b9 | 0)) ^ word);
}
