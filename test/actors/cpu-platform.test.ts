import { expect, it } from 'vitest';
import { HistoryChecker } from '../../src/analysis/check/history-checker.js';
import { diagnose, workloadByAgent } from '../../src/index.js';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { CONTENDED, filler, play, txn } from '../support/scenario.js';

const CPU = {
  platform: 'cpu',
  clockMHz: 1000,
  cpuTableLatencyNs: 100,
  cpuMessageNs: 200,
  tableEntries: 64,
  mapping: 'modulo',
};

it('sends one request at a time, and reads the table at memory latency', async () => {
  const { of } = await play(CPU, [[txn('a', ...filler('S', 1, 3))]]);
  const [sent, served, answered, received] = ['request', 'serve', 'response', 'receive'].map((kind) =>
    of(kind).map(({ cycle }) => cycle),
  );
  expect(sent).toHaveLength(6);
  for (let n = 0; n < 6; n++) {
    expect([served[n] - sent[n], answered[n] - served[n], received[n] - answered[n]]).toEqual([200, 102, 200]);
    if (n > 0) expect(sent[n]).toBeGreaterThan(received[n - 1]);
  }
});

it.each([
  ['cpu', ['S 1', 'X 65', 'X 129'], { committed: 0, timedOut: 1 }, 1],
  ['cpu', ['S 1', 'S 65', 'X 1'], { committed: 1 }, 0],
  ['fpga', ['S 1', 'X 65'], { committed: 1 }, 0],
])('on the %s, %j at one entry ends as %j', async (platform, locks, outcome, deadlocks) => {
  const workload = workloadByAgent([[txn('a', ...locks)]]);
  const { result, diagnosis } = await diagnose(
    { design: '1C1L-1A1T', ...CPU, platform, cpuTimeoutMs: 2 },
    { workload },
  );
  expect(result.txns).toMatchObject(outcome);
  expect([diagnosis.timeouts.deadlock, diagnosis.aborts.falseConflict]).toEqual([deadlocks, deadlocks]);
  expect(Math.floor(result.cycles / 1e6)).toBe(2 * deadlocks);
});

it.each(['wait', 'no-wait', 'wait-die'])(
  'stays safe and explains every abort under %s with tiny tables',
  async (policy) => {
    const settings = resolveSettings(CONTENDED, { ...CPU, tableEntries: 8, cpuTimeoutMs: 0.01, policy, retries: 1 });
    const checker = new HistoryChecker(settings);
    const { result, diagnosis } = await diagnose(settings, { observers: [checker] });
    expect(checker.finish().violations).toEqual([]);
    const aborted = result.attempts.total - result.txns.committed;
    expect(aborted).toBeGreaterThan(50);
    expect(Object.values(diagnosis.aborts).reduce((a, b) => a + b)).toBe(aborted);
  },
);
