import { expect, it } from 'vitest';
import { emulate } from '../../src/emulation/emulate.js';
import { HbmChannel } from '../../src/memory/hbm-channel.js';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';

function channel(settings) {
  const clock = { now: 0 };
  const hbm = new HbmChannel(clock, resolveSettings({ outstandingAccesses: 256, accessCycles: 5, ...settings }));
  return { clock, hbm, start: (count) => Array.from({ length: count }, () => hbm.start()) };
}

it.each([
  ['plain', 125, 14_500],
  ['plain', 333, 38_628],
  ['reordering', 125, 1250],
  ['reordering', 50, 500],
])('takes 1,000 accesses through a %s port at %i MHz in %i cycles', (hbmPort, clockMHz, cycles) => {
  const done = channel({ hbmPort, clockMHz }).start(1001);
  expect(done[1000] - done[0]).toBe(cycles);
  expect(done.every((at, n) => at - done[0] >= (n * cycles) / 1000 - 1e-6)).toBe(true);
});

it('saves nothing up while the port is idle', () => {
  const { clock, start } = channel({ hbmPort: 'plain' });
  expect(start(1)).toEqual([41]);
  clock.now = 2 ** 40;
  expect(start(3).map((at) => at - clock.now)).toEqual([41, 56, 70]);
});

it('queues accesses behind a full channel', () => {
  const { hbm, start } = channel({ hbmPort: 'ideal', outstandingAccesses: 2 });
  expect(start(5)).toEqual([41, 41, 82, 82, 123]);
  expect([hbm.cyclesUntilRoom(), hbm.cyclesUntilIdle()]).toEqual([82, 123]);
});

it.each([{}, { memoryLatencyNs: 8 }])('leaves one access at a time untouched: %j', async (settings) => {
  const [plain, ideal] = await Promise.all(
    ['plain', 'ideal'].map((hbmPort) => emulate({ ...settings, txns: 8, hbmPort })),
  );
  expect(plain.result).toEqual(ideal.result);
});

it('holds a run to the rate of its port, and is named only then', async () => {
  const quick = {
    workload: 'ycsb',
    ycsbSkew: 0,
    ycsbLocksPerTxn: 64,
    txns: 40,
    outstandingAccesses: 16,
    burstLoad: true,
  };
  const { result } = await emulate({ ...quick, hbmPort: 'plain' });
  const nsAnAccess = (4 * result.cycles * 8) / (result.accesses.reads + result.accesses.writes);
  expect(nsAnAccess).toBeGreaterThan(116);
  expect(nsAnAccess).toBeLessThan(130);
  expect(result.bottleneck.text).toMatch(/^Commit Controller.*116 ns by its plain HBM port$/);
  for (const other of [{ hbmPort: 'reordering' }, { hbmPort: 'plain', outstandingAccesses: 2 }]) {
    expect((await emulate({ ...quick, ...other })).result.bottleneck.text).toMatch(/^Commit Controller.*time$/);
  }
});
