import { describe, expect, it } from 'vitest';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { timingOf } from '../../src/protocol/timing.js';

describe('settings', () => {
  it.each([
    [{ design: '2c8l-1a16t' }, { channels: 2, lockAgents: 8, txnAgents: 1, slots: 16 }],
    [{ design: '2C1L' }, { channels: 2, lockAgents: 1, txnAgents: 4, slots: 8 }],
    [{ design: ' 2A2T ' }, { channels: 4, txnAgents: 2, slots: 2 }],
    [
      { tableEntries: '64K', waitQueueEntries: '1 k' },
      { tableEntries: 65536, waitQueueEntries: 1024 },
    ],
    [
      { clock: '250MHz', memoryLatencyNs: '0.288us' },
      { clockMHz: 250, memoryLatencyNs: 288 },
    ],
    [
      { txns: '4k', ycsbWriteShare: '5%', jitter: 'off' },
      { txns: 4000, ycsbWriteShare: 0.05, jitter: null },
    ],
    [
      { 'burst-load': 'Yes', POLICY: 'WAIT_DIE', workload: 'TPC-C' },
      { burstLoad: true, policy: 'wait-die', workload: 'tpcc' },
    ],
  ])('take %j', (input, expected) => {
    expect(resolveSettings(input)).toMatchObject(expected);
  });

  it.each([
    [{ design: '4X4L' }, '"4X4L" is not a design name'],
    [{ design: '17C1L' }, 'channels must be a whole number from 1 to 16, not 17'],
    [{ slots: '2.5' }, 'slots must be a whole number from 1 to 64, not "2.5"'],
    [{ seed: '' }, 'seed must be'],
    [{ linkCycles: 1 }, 'from 2 to'],
    [{ policy: 'maybe' }, 'one of wait, no-wait, wait-die'],
    [{ tabelEntries: 1 }, 'Did you mean tableEntries?'],
    [{ timeout: 1 }, 'Did you mean timeoutCycles?'],
    [{ zzzzzz: 1 }, 'The settings are: nodes, channels'],
    [{ design: '16C16L', tableEntries: '1M' }, 'above the limit'],
    [{ workload: 'ycsb', ycsbKeys: 4 }, 'must not exceed ycsbKeys'],
  ])('refuse %j', (input, message) => {
    expect(() => resolveSettings(input)).toThrow(message);
  });

  it('read their own resolved form back', () => {
    const settings = resolveSettings({ design: '1C2L-3A4T', jitter: 0 });
    expect(resolveSettings(JSON.parse(JSON.stringify(settings)))).toEqual(settings);
  });

  it('keep the memory latency in nanoseconds when the clock changes', () => {
    expect([125, 200, 250].map((clockMHz) => timingOf(resolveSettings({ clockMHz })).memoryCycles)).toEqual([
      36, 58, 72,
    ]);
  });
});

it('suggests a setting for the misspelt start of its name', () => {
  expect(() => resolveSettings({ timout: 3 })).toThrow('Did you mean timeoutCycles?');
});
