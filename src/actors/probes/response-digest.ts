import { absorb } from '../../protocol/hash.js';
import type { Response, ResponseKind } from '../../protocol/messages.js';

const kindCode = (kind: ResponseKind): number =>
  kind === 'granted' ? 0 : kind === 'released' ? 1 : kind === 'waiting' ? 2 : 3;

/** A running 64-bit hash over one Lock Agent's responses and their cycles. */
export class ResponseDigest {
  private readonly lanes = new Int32Array(2);

  add(cycle: number, { kind, mode, agent, slot, index, place }: Response): void {
    const { lanes } = this;
    const who = kindCode(kind) | (mode << 2) | ((agent & 15) << 5) | (slot << 9) | (index << 15);
    lanes[0] = absorb(absorb(lanes[0], cycle | 0), who);
    lanes[1] = absorb(lanes[1] + lanes[0] + (agent >> 4), place);
  }

  get words(): [number, number] {
    return [this.lanes[0], this.lanes[1]];
  }
}

/** Sixteen hexadecimal digits over the digests of all Lock Agents, in order. */
export function combineDigests(digests: readonly (readonly [number, number])[]): string {
  let low = 0;
  let high = 0;
  for (const [first, second] of digests) {
    low = absorb(low, first);
    high = absorb(high + low, second);
  }
  return [high, low].map((word) => (word >>> 0).toString(16).padStart(8, '0')).join('');
}
