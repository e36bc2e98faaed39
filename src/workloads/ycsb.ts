import type { Settings } from '../protocol/settings.js';
import type { LockRequest, Transaction, Workload } from '../protocol/transaction.js';
import { endlessFeed } from './batches.js';
import { KeySet } from './key-set.js';
import { chance, randomFor } from './random.js';
import { Zipf } from './zipf.js';

/** Transaction n depends on the seed and n alone, so the workload is the same for every design. */
export function ycsb({ seed, ycsbKeys, ycsbLocksPerTxn, ycsbWriteShare, ycsbSkew }: Settings): Workload {
  const taken = new KeySet(ycsbLocksPerTxn);
  const allRanks = new Zipf(1, ycsbKeys, ycsbSkew);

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
    return { id: String(number + 1), type: 'ycsb', locks };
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
