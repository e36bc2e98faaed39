import { lastValueFrom, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { emulate, observe, workloadFrom } from '../../src/index.js';

const SETTINGS = { design: '1C1L-2A2T', tableEntries: 64 };
/** Keys that are 64 apart share an entry, so the first two locks of each transaction become one. */
const txns = Array.from({ length: 30 }, (_, n) => ({
  id: `t${n}`,
  locks: [0, 64, 10 + n].map((key) => ({ key, mode: 'X' })),
}));
const eventsOf = (settings, options) =>
  lastValueFrom(observe(settings, { workload: workloadFrom(txns), onWarning() {}, ...options }).pipe(toArray()));

describe('events name what they are about', () => {
  it.each([1, 2])('an end names its transaction, unasked, on %i threads', async (threads) => {
    const ends = await eventsOf({ ...SETTINGS, policy: 'no-wait', retries: 3 }, { kinds: ['end'], threads });
    expect(ends.length).toBeGreaterThan(txns.length);
    for (const txn of txns) {
      const attempts = ends.filter(({ transaction }) => transaction.id === txn.id);
      expect(attempts.map(({ attempt, last }) => [attempt, last])).toEqual(
        attempts.map((_, n) => [n + 1, n === attempts.length - 1]),
      );
      expect(attempts).not.toEqual([]);
    }
  });

  it('so does an end in a window', async () => {
    const all = await eventsOf(SETTINGS, { kinds: ['end'] });
    const late = [];
    const observer = {
      kinds: [],
      window: { from: all[20].cycle, to: Infinity, kinds: ['end'] },
      next: (end) => late.push(end),
    };
    await emulate(SETTINGS, { workload: workloadFrom(txns), observers: [observer] });
    expect(late).toEqual(all.filter(({ cycle }) => cycle >= all[20].cycle));
  });

  it('with keys, a response names its transaction and all the keys of its lock', async () => {
    const events = await eventsOf(SETTINGS, { kinds: ['response'], keys: true });
    const grants = events.filter(({ response }) => response.kind === 'granted');
    for (const [n, { id }] of txns.entries()) {
      const own = grants
        .filter(({ transaction }) => transaction.id === id)
        .sort((a, b) => a.response.index - b.response.index);
      expect(own.map(({ keys }) => keys)).toEqual([[0, 64], [10 + n]]);
    }
    expect((await eventsOf(SETTINGS, { kinds: ['response'] }))[0]).not.toHaveProperty('keys');
  });
});
