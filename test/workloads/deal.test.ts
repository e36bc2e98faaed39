import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { dealInTurn } from '../../src/workloads/deal.js';
import { idsOf, numbers } from './feeds.js';

function countedSource(length: number) {
  const counts = { opened: 0, closed: 0 };
  async function* open() {
    counts.opened++;
    try {
      for (let first = 0; first < length; first += 7) {
        const ids = numbers(Math.min(7, length - first)).map((at) => String(first + at));
        yield ids.map((id) => ({ id, locks: [{ key: 1, mode: 'S' as const }] }));
      }
    } finally {
      counts.closed++;
    }
  }
  return { open, counts };
}

describe('dealing in turn', () => {
  it('gives each agent the same share in whatever order the agents read', async () => {
    const reads = fc.array(fc.array(fc.nat(4), { maxLength: 3 }), { maxLength: 30 });
    const backlogs = fc.constantFrom(1, 200, Infinity);
    const property = fc.asyncProperty(
      fc.nat(900),
      fc.integer({ min: 1, max: 5 }),
      backlogs,
      reads,
      async (length, agents, backlog, rounds) => {
        const { open, counts } = countedSource(length);
        const feeds = dealInTurn(open, agents, backlog);
        const got = feeds.map((): string[] => []);
        for (const round of rounds) {
          const readers = [...new Set(round.map((agent) => agent % agents))];
          await Promise.all(
            readers.map(async (agent) =>
              got[agent].push(...((await feeds[agent].next()).value ?? []).map(({ id }) => id)),
            ),
          );
        }
        for (const [agent, feed] of feeds.entries()) {
          const share = numbers(length).filter((at) => at % agents === agent);
          expect([...got[agent], ...(await idsOf(feed))]).toEqual(share.map(String));
        }
        expect(counts.closed).toBe(counts.opened);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it('reads once for agents that keep pace, and again for one that falls behind', async () => {
    const paced = countedSource(5000);
    await Promise.all(dealInTurn(paced.open, 2, 400).map((feed) => idsOf(feed)));
    expect(paced.counts.opened).toBe(1);
    const apart = countedSource(5000);
    for (const feed of dealInTurn(apart.open, 2, 400)) await idsOf(feed);
    expect(apart.counts.opened).toBe(2);
  });

  it('closes the source when the last agent stops early', async () => {
    const { open, counts } = countedSource(5000);
    const [first, second] = dealInTurn(open, 2, Infinity);
    await idsOf(first, 1);
    expect(counts.closed).toBe(0);
    await second.return?.();
    expect(counts.closed).toBe(1);
  });
});
