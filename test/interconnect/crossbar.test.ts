import { describe, expect, it } from 'vitest';
import { filler, play, txn } from '../support/scenario.js';

/** Four agents that send as fast as they can, with a receiver that cannot keep up. */
const flood = (settings) =>
  play(
    { sendCycles: 1, queueDepth: 2, responseQueueDepth: 3, receiveCycles: 20, ...settings },
    [0, 1, 2, 3].map((agent) => [txn(`t${agent}`, ...filler('S', 100 * agent, 40))]),
  );

describe('the crossbar', () => {
  it('pushes back from a slow receiver to the senders, and no queue exceeds its bound', async () => {
    const { of, result } = await flood({});
    const depths = {};
    const peaks = {};
    for (const { queue, change } of of('queue')) {
      depths[queue] = (depths[queue] ?? 0) + change;
      peaks[queue] = Math.max(peaks[queue] ?? 0, depths[queue]);
    }
    expect(peaks).toMatchObject({ 'A0.responses': 3, 'C0>A0': 2, 'C0.L0.out': 1, 'C0.L0.in': 2, 'A0>C0': 2 });
    expect(result.lockAgents[0].stalled).toBeGreaterThan(0);
    expect(result.stages.getSender.stalled).toBeGreaterThan(0);
    expect(result.txns.committed).toBe(4);
  });

  it('serves competing agents in turn', async () => {
    const { of } = await flood({ receiveCycles: 1 });
    expect(
      of('serve')
        .slice(0, 12)
        .map(({ request }) => request.agent),
    ).toEqual([0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3]);
  });

  it('passes one message a cycle into a channel', async () => {
    const { of } = await flood({ lockAgents: 8, receiveCycles: 1 });
    const cycles = of('queue')
      .filter(({ queue, change }) => queue.endsWith('.in') && change === 1)
      .map(({ cycle }) => cycle);
    expect(new Set(cycles).size).toBe(2 * 4 * 40);
  });

  it('keeps the order of a path under jitter', async () => {
    const { of } = await flood({ jitter: 3, queueDepth: 8, receiveCycles: 1 });
    const inOrder = Array.from({ length: 80 }, (_, n) => n % 40);
    expect(of('serve', 2).map(({ request }) => request.index)).toEqual(inOrder);
    expect(of('receive', 2).map(({ response }) => response.index)).toEqual(inOrder);
  });
});
