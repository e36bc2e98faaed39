import { describe, expect, it } from 'vitest';
import { workloadByAgent, workloadFrom } from '../../src/workloads/from-iterable.js';
import { idsOf } from './feeds.js';

const txn = (id, key: unknown = 1, mode = 'S') => ({ id, locks: [{ key, mode }] }) as never;
const shares = (workload, agents) => Promise.all(workload.open(agents).map((feed) => idsOf(feed)));

async function* three() {
  yield* [txn('a', 'text'), txn('b', 2n ** 64n - 1n), txn('c', 0)];
}

describe('workloads from iterables', () => {
  it('deals transactions in turn', async () => {
    expect(await shares(workloadFrom(three()), 2)).toEqual([['a', 'c'], ['b']]);
  });

  it('runs an array twice, but refuses a spent generator', async () => {
    const [list, generator] = [workloadFrom([txn('a')]), workloadFrom(three())];
    await Promise.all([shares(list, 1), shares(generator, 1)]);
    expect(await shares(list, 1)).toEqual([['a']]);
    await expect(shares(generator, 1)).rejects.toThrow('used up');
  });

  it('gives list i to agent i', async () => {
    const workload = workloadByAgent([[txn('a'), txn('b')], [txn('c')]]);
    expect(await shares(workload, 3)).toEqual([['a', 'b'], ['c'], []]);
    expect(() => workload.open(1)).toThrow('lists for 2 agents, but txnAgents is 1');
  });

  it.each([
    [null, 'is null'],
    [txn(7), 'has the id 7'],
    [{ id: 'a', locks: [] }, 'needs a list of at least one lock'],
    [txn('a', 1, 'Q'), "has a lock with the mode 'Q'"],
    [txn('a', -1), 'has the key -1'],
    [txn('a', 2 ** 53), 'has the key 9007199254740992'],
    [txn('a', 2n ** 64n), 'has the key 18446744073709551616n'],
    [txn('a', ''), "has the key ''"],
  ])('refuses %o', async (bad, message) => {
    await expect(shares(workloadFrom([txn('ok'), bad as never]), 2)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining(`Transaction 2 of the workload ${message}`),
    });
  });
});
