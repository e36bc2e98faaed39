import { compatible, join, Mode } from '../../protocol/modes.js';
import type { EventKind, ObservedEvent, RunObserver } from '../../protocol/observed.js';
import { canonicalKey, type Key, type Transaction } from '../../protocol/transaction.js';

export interface Upgrade {
  readonly txn: Transaction;
  readonly key: Key;
  readonly from: Mode;
  readonly to: Mode;
}

/** Transactions hardly ever meet if more than this many, and more than all slots hold, begin between them. */
const NEAR_TXNS = 1024;

function upgradesIn(txn: Transaction): Upgrade[] {
  const held = new Map<Key, Mode>();
  const upgrades: Upgrade[] = [];
  for (const lock of txn.locks) {
    const key = canonicalKey(lock.key);
    const from = held.get(key) ?? Mode.NL;
    const to = join(from, Mode[lock.mode]);
    if (from !== Mode.NL && to !== from) upgrades.push({ txn, key, from, to });
    held.set(key, to);
  }
  return upgrades;
}

/** Looks for one upgrade that could have waited for another transaction, or made another wait. */
export class UpgradeWatch implements RunObserver {
  readonly kinds: readonly EventKind[] = ['begin'];
  private found: Upgrade | undefined;
  private recent: Transaction[] = [];
  private upgrades: Upgrade[] = [];
  private readonly near: number;

  constructor(inFlight: number) {
    this.near = Math.max(NEAR_TXNS, inFlight);
  }

  next(event: ObservedEvent): void {
    if (event.kind !== 'begin' || this.found) return;
    this.upgrades.push(...upgradesIn(event.transaction));
    if (this.recent.push(event.transaction) < 2 * this.near) return;
    this.found = this.shared();
    this.recent = this.recent.slice(this.near);
    const kept = new Set(this.upgrades.length > 0 ? this.recent : []);
    this.upgrades = this.upgrades.filter(({ txn }) => kept.has(txn));
  }

  /** The first upgrade on a key that another transaction asks for in a mode that conflicts with the stronger one. */
  shared(): Upgrade | undefined {
    if (this.found || this.upgrades.length === 0) return this.found;
    const byKey = new Map(this.upgrades.toReversed().map((upgrade) => [upgrade.key, upgrade]));
    for (const txn of this.recent) {
      for (const { key, mode } of txn.locks) {
        const upgrade = byKey.get(canonicalKey(key));
        if (upgrade && upgrade.txn !== txn && !compatible(Mode[mode], upgrade.to)) return upgrade;
      }
    }
    return undefined;
  }
}
