import { entryOf, placeAt } from '../../protocol/address.js';
import { createRequest, type LockRef, type Request } from '../../protocol/messages.js';
import type { Mode } from '../../protocol/modes.js';
import { below, type Random } from '../../workloads/random.js';
import type { Model } from './model.js';
import { SLOT_BITS, USUAL_WIDTHS } from './ports.js';
import type { Step } from './sequence.js';

/** Every slot of every Transaction Agent of one node. A sender's number is its agent's bits, then its slot's. */
export const SENDER_BITS = USUAL_WIDTHS.agentBits + SLOT_BITS;
export const SENDERS = 2 ** SENDER_BITS;
const INDICES = 2 ** USUAL_WIDTHS.indexBits - 1;

interface Claim {
  readonly get: Request;
  granted: boolean;
}

const numberOf = ({ agent, slot }: LockRef): number => (agent << SLOT_BITS) | slot;

/** Writes down requests that Transaction Agents could send, each with the model's answers. */
export class Senders {
  readonly steps: Step[] = [];
  /** For each sender, by entry. */
  private readonly claims = Array.from({ length: SENDERS }, () => new Map<number, Claim>());

  constructor(
    private readonly model: Model,
    readonly random: Random,
  ) {}

  hasAsked(sender: number, entry: number): boolean {
    return this.claims[sender].has(entry);
  }

  /** A sender keeps its age while it has other claims. Unless told, each is older than the last, so that it may wait. */
  get(
    sender: number,
    entry: number,
    mode: Mode,
    { age = 2 ** 20 - this.steps.length, index = below(this.random, INDICES) } = {},
  ): void {
    const others = [...this.claims[sender].values()].map(({ get }) => get);
    while (others.some((other) => other.index === index)) index = below(this.random, INDICES);
    const lock = {
      agent: sender >> SLOT_BITS,
      slot: sender % 2 ** SLOT_BITS,
      index,
      place: placeAt(0, 0, entry),
      mode,
    };
    const get = createRequest('get', lock, others[0]?.age ?? age);
    this.claims[sender].set(entry, { get, granted: false });
    this.send(get);
  }

  /** Only a granted lock can be released after a commit. */
  release(sender: number, entry: number, aborts = false): void {
    const claim = this.claims[sender].get(entry);
    if (!claim) return;
    this.claims[sender].delete(entry);
    this.send(createRequest(claim.granted && !aborts ? 'release' : 'abortRelease', claim.get, claim.get.age));
  }

  releaseAll(): void {
    for (const [sender, claims] of this.claims.entries())
      for (const entry of claims.keys()) this.release(sender, entry);
  }

  private send(request: Request): void {
    const answers = this.model(request);
    for (const { response } of answers) {
      const claim = this.claims[numberOf(response)].get(entryOf(response.place));
      if (claim && response.kind === 'granted') claim.granted = true;
    }
    this.steps.push({ request, idleCycles: 0, answers });
  }
}
