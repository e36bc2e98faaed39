import { absorb } from '../protocol/hash.js';

const COMMON_CYCLES = 8;
const RARE_CYCLES = 64;
const RARE_ONE_IN = 16;

/** Extra delays for one link: mostly under 8 cycles, now and then up to 63. They depend on the seed and the link alone. */
export function linkJitter(seed: number, link: number): () => number {
  const stream = absorb(absorb(0, seed), link);
  let sent = 0;
  return () => {
    const draw = absorb(stream, sent++) >>> 1;
    return (draw >> 8) % (draw % RARE_ONE_IN === 0 ? RARE_CYCLES : COMMON_CYCLES);
  };
}
