import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { emulate, workloadFrom } from '../../src/index.js';
import { idleWarning } from '../../src/protocol/idle-settings.js';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { SETTING_NAMES } from '../../src/protocol/settings.js';
import { fileWith } from '../files/scratch.js';
import { txn } from '../support/scenario.js';

const BASE = {
  design: '1C1L-2A4T',
  workload: 'ycsb',
  txns: 16,
  ycsbKeys: 6,
  ycsbLocksPerTxn: 3,
  ycsbWriteShare: 0.3,
  timeoutCycles: 600,
  cpuTimeoutMs: 0.01,
};

/** For each setting, a value that changes a run that reads it. */
const OTHER = {
  slots: 2,
  waitQueueEntries: 1,
  probeLimit: 1,
  timeoutCycles: 2,
  memoryLatencyNs: 900,
  accessCycles: 50,
  loadCyclesPerLock: 5,
  sendCycles: 9,
  receiveCycles: 40,
  linkCycles: 9,
  queueOrder: 'fair',
  backoffCycles: 3,
  hbmPort: 'plain',
  cpuTableLatencyNs: 400,
  cpuMessageNs: 900,
  cpuSendNs: 900,
  cpuDataNs: 900,
  cpuSignalNs: 900,
  cpuBeginNs: 900,
  cpuSendDelayNs: 900,
  cpuTimeoutMs: 0.0001,
  queueDepth: 1,
  outstandingAccesses: 2,
  keysPerPartition: 3,
  network: 'cxl',
  networkLatencyNs: 50,
  networkGbps: 1,
  batchMessages: 2,
  batchCycles: 300,
  packetOverheadBytes: 9000,
  flitOverheadBytes: 9000,
  messageBytes: 900,
  dataItemBytes: 9000,
  networkCredits: 1,
  commitProtocol: 'one-phase',
  prepareSlots: 1,
  workload: 'tpcc',
  seed: 2,
  warehouses: 1,
  ycsbKeys: 1000,
  ycsbLocksPerTxn: 2,
  ycsbWriteShare: 1,
  ycsbSkew: 2,
  ycsbUpgradeShare: 1,
  thinkNs: 900,
  isolation: 'read-committed',
  tpccModel: 1,
  cpuModel: 1,
};

/** The last three are refused without a trace. */
const ALWAYS_READ = `channels lockAgents txnAgents tableEntries mapping maxLocksPerTxn clockMHz
  responseQueueDepth jitter policy acquire retries burstLoad platform trace txns arrivalRate nodes machines
  columns modes repeatedIds`.split(/\s+/);

const trace = () => [
  fileWith(Array.from({ length: 48 }, (_, n) => `${n >> 2},${(n * n) % 7},${'SSX'[n % 3]}\n`).join('')),
];

const RUNS = {
  'the variants': () => ({ retries: 2, outstandingAccesses: 4, burstLoad: true }),
  'no-wait': () => ({ policy: 'no-wait' }),
  'wait-die on TPC-C': () => ({ policy: 'wait-die', workload: 'tpcc', warehouses: 2, txns: 3 }),
  'wound-wait, in order': () => ({ policy: 'wound-wait', acquire: 'ordered' }),
  cpu: () => ({ platform: 'cpu', lockAgents: 4, keysPerPartition: 2, txnAgents: 6, outstandingAccesses: 4 }),
  'two nodes in one phase': () => ({ nodes: 2, commitProtocol: 'one-phase' }),
  'a trace': () => ({ trace: trace() }),
  'a trace under load': () => ({ trace: trace(), arrivalRate: 1e6, burstLoad: true }),
};

it('has a value here for every setting that a run may not read', () => {
  expect(SETTING_NAMES.filter((name) => !(name in OTHER) && !ALWAYS_READ.includes(name))).toEqual([]);
});

it.each(Object.keys(RUNS))('calls a setting idle only where it changes nothing, with %s', async (name) => {
  const settings = resolveSettings(BASE, RUNS[name]());
  const { result } = await emulate(settings);
  const idle = Object.keys(OTHER).filter((key) => idleWarning(key, [settings]));
  expect(idle.length).toBeGreaterThan(3);
  const changes = Object.fromEntries(idle.map((key) => [key, OTHER[key]]));
  expect((await emulate({ ...settings, ...changes })).result).toEqual(result);
});

it.each(['the variants', 'cpu'])('misses no setting that changes nothing, with %s', async (name) => {
  const settings = resolveSettings(BASE, RUNS[name]());
  const { digest, input } = (await emulate(settings)).result;
  for (const key of Object.keys(OTHER).filter((key) => !idleWarning(key, [settings]))) {
    const { result } = await emulate({ ...settings, [key]: OTHER[key] });
    // Merged upgrades change only the count of requests.
    expect([result.digest, result.input], key).not.toEqual([digest, input]);
  }
});

async function warningsOf(settings, options = {}) {
  const warnings = [];
  await emulate({ txns: 1, ...settings }, { ...options, onWarning: (message) => warnings.push(message) });
  return warnings;
}

it('warns a program of what it sets in vain, even to the default', async () => {
  expect(await warningsOf({ 'ycsb-skew': 0.6 })).toEqual(['ycsbSkew has no effect without the ycsb workload.']);
  expect(await warningsOf({ warehouses: 2 }, { workload: workloadFrom([txn('a', 'X 1')]) })).toHaveLength(1);
  expect(await warningsOf({ platform: 'cpu', design: '4A8T' })).toEqual([expect.stringMatching(/^slots /)]);
  expect(await warningsOf({ workload: 'ycsb', ycsbWriteShare: 0, ycsbUpgradeShare: 1 })).toEqual([
    'ycsbUpgradeShare has no effect with ycsbWriteShare=0.',
  ]);
  expect(await warningsOf({ platform: 'cpu', design: '4A1T' })).toEqual([]);
});

it("does not warn of a run's own config, nor of one from before the later settings", async () => {
  expect(await warningsOf((await emulate({ txns: 1 })).config)).toEqual([]);
  const { config } = JSON.parse(readFileSync(new URL('../release/0.1.0/run.json', import.meta.url), 'utf8'));
  expect(await warningsOf({ ...config, txns: 1 })).toEqual([]);
});

it('says nothing where one of several runs reads the setting, and else every reason', () => {
  const [wait, noWait, waitDie] = ['wait', 'no-wait', 'wait-die'].map((policy) => resolveSettings({ policy }));
  expect(idleWarning('queueOrder', [noWait, wait])).toBeUndefined();
  expect(idleWarning('queueOrder', [noWait, waitDie])).toMatch(/under no-wait.*, or under wait-die/);
});

it("warns of what was changed in a run's config, and not of what the run worked out", async () => {
  const { config } = await emulate({ nodes: 2, workload: 'ycsb', txns: 1 });
  expect(await warningsOf({ ...config, backoffCycles: 9 })).toEqual(['backoffCycles has no effect without retries.']);
  expect(await warningsOf({ ...config, nodes: 1, keysPerPartition: null, warehouses: 64 })).toEqual([]);
});
