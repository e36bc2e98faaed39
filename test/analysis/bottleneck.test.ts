import { expect, it } from 'vitest';
import { emulate } from '../../src/emulation/emulate.js';

const quick = { workload: 'ycsb', ycsbSkew: 0, burstLoad: true, outstandingAccesses: 64, memoryLatencyNs: 8 };

it.each([
  ['commitController', { workload: 'ycsb', ycsbSkew: 0 }],
  ['taskLoader', { loadCyclesPerLock: 200 }],
  ['responseReceiver', { ...quick, receiveCycles: 9 }],
  ['lockAgent', { ...quick, design: '1C1L-8A8T' }],
  ['lockWaits', { workload: 'ycsb', ycsbKeys: 200 }],
  ['slots', { design: '1A1T' }],
  ['crossbar', { ...quick, design: '1C1L-1A4T', linkCycles: 40, queueDepth: 1 }],
])('names %s', async (kind, settings) => {
  const { result } = await emulate({ txns: 100, ...settings });
  expect(result.bottleneck.kind).toBe(kind);
});
