import type { Settings } from '../protocol/settings.js';
import type { LockRequest, Transaction, Workload } from '../protocol/transaction.js';
import { endlessFeed } from './batches.js';
import { KeySet } from './key-set.js';
import { chance, randomFor } from './random.js';
import { Zipf } from './zipf.js';

const UPGRADE_STREAM = 1;

/** Transaction n depends on the seed and n alone, so the workload is the same for every design. */
export function ycsb(settings: Settings): Workload {
  const { seed, ycsbKeys, ycsbLocksPerTxn, ycsbWriteShare, ycsbUpgradeShare, ycsbSkew } = settings;
  const taken = new KeySet(ycsbLocksPerTxn);
  const allRanks = new Zipf(1, ycsbKeys, ycsbSkew);

  /** Upgrades are drawn from a random stream of their own, so `ycsbUpgradeShare` changes no key and no final mode. */
  function withUpgrades(locks: readonly LockRequest[], number: number): LockRequest[] {
    const random = randomFor(seed, UPGRADE_STREAM, number);
    return locks.flatMap((lock) =>
      lock.mode === 'X' && chance(random, ycsbUpgradeShare) ? [{ key: lock.key, mode: 'S' }, lock] : lock,
    );
  }

  function transaction(number: number): Transaction {
    const random = randomFor(seed, 0, number);
    const locks: LockRequest[] = [];
    let ranks = allRanks;
    taken.clear();
    while (locks.length < ycsbLocksPerTxn) {
      const rank = ranks.draw(random);
      if (taken.add(rank)) {
        locks.push({ key: (rank - 1) | 0, mode: chance(random, ycsbWriteShare) ? 'X' : 'S' });
        continue;
      }
      // At a high skew nearly every draw would hit the hottest keys again. Leaving them out changes no probability.
      let firstFree = ranks.first;
      while (taken.has(firstFree)) firstFree++;
      if (firstFree > ranks.first) ranks = new Zipf(firstFree, ycsbKeys, ycsbSkew);
    }
    return { id: String(number + 1), type: 'ycsb', locks: ycsbUpgradeShare > 0 ? withUpgrades(locks, number) : locks };
  }

  return {
    endless: true,
    builtIn: true,
    repeatable: true,
    open: (agents) =>
      Array.from({ length: agents }, (_, agent) => {
        let turn = 0;
        return endlessFeed(() => transaction(agent + agents * turn++));
      }),
  };
}
