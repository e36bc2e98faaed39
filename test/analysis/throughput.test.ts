import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { emulate } from '../../src/emulation/emulate.js';
import { timingOf } from '../../src/protocol/timing.js';
import { workloadByAgent } from '../../src/workloads/from-iterable.js';
import { fileWith, folderWith } from '../files/scratch.js';
import { filler, ownKeys, traceText, txn } from '../support/scenario.js';

const between = (min, max) => fc.integer({ min, max });

const settings = fc.record({
  slots: between(1, 8),
  clockMHz: between(50, 400),
  memoryLatencyNs: between(0, 400),
  timeoutCycles: between(50, 5000),
  policy: fc.constantFrom('wait', 'no-wait', 'wait-die'),
  retries: between(0, 2),
  outstandingAccesses: between(1, 8),
  hbmPort: fc.constantFrom('plain', 'reordering', 'ideal'),
  arrivalRate: fc.option(between(1e4, 1e7), { freq: 2 }),
});
/** For each agent, how many locks of their own its transactions have beside the hot one. */
const shares = fc.array(fc.array(between(0, 12), { maxLength: 25, size: 'max' }), { minLength: 1, maxLength: 6 });

it('is commits over time, and never more than one hot X key allows', async () => {
  let closest = 0;
  const property = fc.asyncProperty(settings, shares, async (drawn, sizes) => {
    const lists = sizes.map((own, agent) =>
      own.map((size, n) => txn(`${agent}.${n}`, 'X 0', ...filler('S', 1 + agent * 1000 + n * 20, size))),
    );
    const ends = [];
    const { config, result } = await emulate(
      { ...drawn, txnAgents: lists.length },
      { workload: workloadByAgent(lists), observers: [{ kinds: ['end'], next: (end) => ends.push(end) }] },
    );
    const seconds = (ends.at(-1)?.cycle ?? Infinity) / (config.clockMHz * 1e6);
    const commits = ends.filter(({ outcome }) => outcome === 'committed').length;
    expect(result.overallTxnPerSecond).toBeCloseTo(commits / seconds, 3);
    expect(result.overallLocksPerSecond).toBeCloseTo(result.locks.gets / seconds, 3);
    // Each commit holds the key for at least its write and the way to the agent and back.
    const { memoryCycles, accessCycles, linkCycles } = timingOf(config);
    const bound = (config.clockMHz * 1e6) / (memoryCycles + accessCycles + 2 * linkCycles);
    expect(result.overallTxnPerSecond).toBeLessThanOrEqual(bound);
    closest = Math.max(closest, result.overallTxnPerSecond / bound);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
  expect(closest).toBeGreaterThan(0.25);
});

describe('unevenly dealt work', () => {
  it('makes the designs slowest that give every large transaction to one or two agents', async () => {
    const trace = fileWith(traceText(240, (n) => ownKeys(n, n % 4 === 0 ? 60 : 1)));
    const results = {};
    for (const txnAgents of [3, 4, 5, 8]) results[txnAgents] = (await emulate({ trace, txnAgents })).result;
    const ranked = Object.keys(results).sort((a, b) => results[b].overallTxnPerSecond - results[a].overallTxnPerSecond);
    expect(ranked).toEqual(['5', '3', '8', '4']);
    expect(results[4].txnPerSecond).toBeGreaterThan(10 * results[4].overallTxnPerSecond);
    expect(results[4].bottleneck).toMatchObject({ kind: 'unevenWork', limit: 'commitController' });
    expect(results[4].stages.commitController.busy).toBeLessThan(0.3);
    expect(results[5].bottleneck.kind).toBe('commitController');
  });

  it('gains next to nothing from more agents where one file has nearly all of it', async () => {
    const file = (count, first) => traceText(count, (n) => ownKeys(first + n, 1));
    const trace = folderWith({
      'a.csv': file(500, 0),
      'b.csv': file(5, 600),
      'c.csv': file(5, 700),
      'd.csv': file(5, 800),
    });
    const [one, four] = await Promise.all(
      [1, 4].map(async (txnAgents) => (await emulate({ trace, txnAgents })).result),
    );
    expect(four.overallTxnPerSecond / one.overallTxnPerSecond).toBeCloseTo(515 / 500, 2);
    expect(four.bottleneck.text).toContain('one of the 4 Transaction Agents has 97% of the work');
  });

  it('is chance on a built-in workload, whose run is then too short', async () => {
    const { result } = await emulate({ txns: 5 });
    expect(result.bottleneck).toMatchObject({ kind: 'shortRun', text: expect.stringContaining('raise --txns') });
    expect((await emulate({ txns: 5, arrivalRate: 1e4 })).result.bottleneck.text).not.toContain('of the work');
  });

  it('is not blamed where the busiest agent waits for locks', async () => {
    const hot = (count) => Array.from({ length: count }, (_, n) => txn(`${n}`, 'X 0', 'X 1', 'X 2', 'X 3'));
    const { result } = await emulate(
      { txnAgents: 2, memoryLatencyNs: 8, loadCyclesPerLock: 1 },
      { workload: workloadByAgent([hot(100), hot(5)]) },
    );
    expect(result.bottleneck.kind).toBe('lockWaits');
  });
});
