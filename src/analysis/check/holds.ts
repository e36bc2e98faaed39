import { remembered } from '../../protocol/collections.js';
import type { ModeName } from '../../protocol/modes.js';
import { PlaceMap } from '../../protocol/place-map.js';
import { Claim } from './attempt.js';
import { clash } from './mode-rights.js';

/** Holders are grouped by mode, so a grant looks at six groups however many share the entry. */
type Groups = Map<ModeName, Set<Claim>>;

/** Who holds each entry. Nearly every entry has one holder, which needs no groups. */
export class Holds {
  private readonly entries = new PlaceMap<Claim | Groups>();

  get size(): number {
    return this.entries.size;
  }

  /** Returns a holder that the new one conflicts with. An upgrade takes the place of what the claim held. */
  add(claim: Claim): Claim | undefined {
    this.remove(claim);
    claim.held = claim.mode;
    const others = this.entries.set(claim.place, claim);
    if (others === undefined) return undefined;
    const groups: Groups = others instanceof Claim ? new Map([[others.held as ModeName, new Set([others])]]) : others;
    let rival: Claim | undefined;
    for (const [mode, holders] of groups) if (clash(mode, claim.mode)) [rival] = holders;
    remembered(groups, claim.mode, () => new Set()).add(claim);
    this.entries.set(claim.place, groups);
    return rival;
  }

  remove(claim: Claim): void {
    const { held, place } = claim;
    if (!held) return;
    claim.held = undefined;
    const groups = this.entries.get(place) as Claim | Groups;
    if (!(groups instanceof Claim)) {
      const holders = groups.get(held) as Set<Claim>;
      holders.delete(claim);
      if (holders.size === 0) groups.delete(held);
      if (groups.size > 0) return;
    }
    this.entries.delete(place);
  }
}
