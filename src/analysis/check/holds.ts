import type { Place } from '../../protocol/address.js';
import type { ModeName } from '../../protocol/modes.js';
import type { Claim } from './attempt.js';
import { clash } from './mode-rights.js';

/** Who holds each entry. Holders are grouped by mode, so a grant looks at six groups however many share the entry. */
export class Holds {
  private readonly entries = new Map<Place, Map<ModeName, Set<Claim>>>();

  get size(): number {
    return this.entries.size;
  }

  /** Returns a holder that the new one conflicts with. An upgrade takes the place of what the claim held. */
  add(claim: Claim): Claim | undefined {
    this.remove(claim);
    claim.held = claim.mode;
    const groups = this.entries.get(claim.place) ?? new Map<ModeName, Set<Claim>>();
    let rival: Claim | undefined;
    for (const [mode, holders] of groups) if (clash(mode, claim.mode)) [rival] = holders;
    this.entries.set(claim.place, groups.set(claim.mode, (groups.get(claim.mode) ?? new Set()).add(claim)));
    return rival;
  }

  remove(claim: Claim): void {
    const { held } = claim;
    if (!held) return;
    claim.held = undefined;
    const groups = this.entries.get(claim.place);
    const holders = groups?.get(held);
    if (!groups || !holders?.delete(claim)) return;
    if (holders.size === 0) groups.delete(held);
    if (groups.size === 0) this.entries.delete(claim.place);
  }
}
