import { describe, expect, it } from 'vitest';
import { HistoryChecker } from '../../src/analysis/check/history-checker.js';
import { completeSettings } from '../../src/emulation/complete-settings.js';
import { emulate } from '../../src/index.js';
import { EVENT_KINDS } from '../../src/protocol/observed.js';
import { fpga } from '../../src/protocol/platforms/fpga.js';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { dealStreams } from '../../src/workloads/deal.js';

const contended = { design: '4N-2C1L-2A3T', workload: 'ycsb', ycsbKeys: 300, ycsbLocksPerTxn: 5, txns: 5 };

async function watched(input, options) {
  const checker = new HistoryChecker(await completeSettings(input));
  const events = [];
  const observers = [checker, { kinds: EVENT_KINDS, next: (event) => events.push(JSON.stringify(event)) }];
  const { result, host } = await emulate(input, { ...options, observers });
  expect([checker.finish().violations, host.threads]).toEqual([[], options.threads]);
  return { result, events };
}

describe('the same result and events on both engines and 1, 2 and 4 threads', () => {
  it.each([
    [
      'timeouts, no votes and jitter',
      { timeoutCycles: 2500, prepareSlots: 1, jitter: 5, retries: 2 },
      (r) => r.attempts.timedOut * r.network.noVotes,
    ],
    [
      'wait-die, one phase and one credit',
      {
        network: 'cxl',
        policy: 'wait-die',
        commitProtocol: 'one-phase',
        networkCredits: 1,
        queueDepth: 1,
        responseQueueDepth: 1,
      },
      (r) => r.txns.denied,
    ],
    [
      'fewer warehouses than nodes, under load',
      { workload: 'tpcc', warehouses: 3, txns: 2, arrivalRate: 20_000 },
      (r) => r.network.packets,
    ],
  ])('with %s', async (_, settings, happened) => {
    const input = { ...contended, ...settings };
    const expected = await watched(input, { engine: 'compiled', threads: 1 });
    expect(happened(expected.result)).toBeGreaterThan(0);
    for (const [engine, threads] of [
      ['xstate', 1],
      ['compiled', 2],
      ['xstate', 2],
      ['compiled', 4],
    ]) {
      const { result, events } = await watched(input, { engine, threads });
      expect(result).toEqual(expected.result);
      expect(events.filter((event, n) => event !== expected.events[n]).slice(0, 1)).toEqual([]);
    }
  });

  it('with more traffic in one latency than the rings between threads hold', async () => {
    const input = {
      design: '2N-4A16T',
      workload: 'ycsb',
      ycsbLocksPerTxn: 200,
      ycsbSkew: 0,
      txns: 16,
      burstLoad: true,
      networkLatencyNs: '1000us',
      networkCredits: 65536,
      timeoutCycles: 2 ** 20,
    };
    const [one, two] = [await emulate(input, { threads: 1 }), await emulate(input, { threads: 2 })];
    expect(two.result).toEqual(one.result);
  });
});

it.each([4, 16])('spreads TPC-C over %i nodes as it is spread over warehouses', async (nodes) => {
  const { result, config } = await emulate({ nodes, txns: 2400 / nodes, burstLoad: true }, { threads: 1 });
  const away = 1 - 1 / nodes;
  const { remoteLockShare, nodesPerTxn, votingShare } = result.distribution;
  for (const ratio of [(nodesPerTxn - 1) / (0.108 * away), votingShare / (0.106 * away)]) {
    expect(Math.abs(ratio - 1)).toBeLessThan(0.1);
  }
  // The real traces have 1.97% of their locks in other warehouses.
  expect(Math.abs(remoteLockShare / (0.0197 * away) - 1)).toBeLessThan(0.1);
  expect([config.warehouses, result.agents.length]).toEqual([64 * nodes, 4 * nodes]);
});

describe('placement', () => {
  const map = (keysPerPartition, more) => fpga.addressMap(resolveSettings({ nodes: 4, keysPerPartition, ...more }));

  it('puts partition p on node p mod nodes, also beyond 2^53', () => {
    expect([0, 9, 10, 39, 40, 2 ** 53 - 1, 2n ** 64n - 1n].map((key) => map(10).nodeOf(key))).toEqual([
      0, 0, 1, 3, 0, 3, 1,
    ]);
  });

  it.each(['modulo', 'hash'])(
    'without partitions gives every Lock Agent of every node some keys, under %s',
    (mapping) => {
      const addresses = map('off', { mapping, tableEntries: 1 });
      expect(new Set(Array.from({ length: 2000 }, (_, key) => addresses.placeOf(key))).size).toBe(64);
    },
  );

  it.each([
    [8, ['0.0', '2.0', '1.0', '3.0']],
    [3, ['0.0', '2.0', '1.0', '1.1']],
    [1, ['0.0', '0.2', '0.1', '0.3']],
  ])('deals %i streams to two nodes of two agents', async (count, firsts) => {
    async function* inTurn([stream]) {
      yield [0, 1, 2, 3].map((n) => ({ id: `${stream}.${n}`, locks: [] }));
    }
    const feeds = dealStreams([...Array(count).keys()], inTurn, { agents: 4, nodes: 2 }, Infinity);
    expect(await Promise.all(feeds.map(async (feed) => (await feed.next()).value[0].id))).toEqual(firsts);
  });
});
