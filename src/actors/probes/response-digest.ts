import { absorb } from '../../protocol/hash.js';
import type { Response, ResponseKind } from '../../protocol/messages.js';

const kindCode = (kind: ResponseKind): number =>
  kind === 'granted' ? 0 : kind === 'released' ? 1 : kind === 'waiting' ? 2 : 3;

/** A running 64-bit hash over one Lock Agent's responses and their cycles. */
export class ResponseDigest {
  private first = 0;
  private second = 0;

  add(cycle: number, { kind, mode, agent, slot, index, place }: Response): void {
    const who = kindCode(kind) | (mode << 2) | ((agent & 15) << 5) | (slot << 9) | (index << 15);
    const first = absorb(absorb(this.first, cycle | 0), who);
    this.first = first;
    this.second = absorb((this.second + first + (agent >> 4)) | 0, place);
  }

  get words(): [number, number] {
    return [this.first, this.second];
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
