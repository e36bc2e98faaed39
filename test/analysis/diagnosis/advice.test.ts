import { expect, it } from 'vitest';
import { AGAINST_ABORTS, FOR_THROUGHPUT } from '../../../src/analysis/diagnosis/remedies.js';
import { diagnose, emulate, workloadFrom } from '../../../src/index.js';
import { txn } from '../../support/scenario.js';

const BASE = {
  workload: 'ycsb',
  txns: 60,
  ycsbSkew: 0,
  mapping: 'hash',
  loadCyclesPerLock: 33,
  accessCycles: 5,
  sendCycles: 5,
  receiveCycles: 5,
  linkCycles: 3,
};
const FAST = { burstLoad: true, outstandingAccesses: 64 };
const strided = () => workloadFrom(Array.from({ length: 240 }, (_, n) => txn(`${n}`, `X ${n * 2 ** 24}`)));

const CASES = [
  ['timeoutCycles=8192', 'abortRate', { timeoutCycles: 5 }],
  ['mapping=hash', 'abortRate', { mapping: 'modulo', slots: 4, timeoutCycles: 700 }, strided],
  ['tableEntries=65536', 'abortRate', { tableEntries: 64 }],
  ['policy=wait-die --set retries=8', 'abortRate', { ycsbSkew: 1 }],
  [
    'timeoutCycles=2048',
    'abortRate',
    { ycsbKeys: 1, ycsbLocksPerTxn: 1, ycsbWriteShare: 1, slots: 4, timeoutCycles: 512 },
  ],
  ['waitQueueEntries=4096 --set probeLimit=32', 'abortRate', { ycsbKeys: 4, ycsbLocksPerTxn: 1, waitQueueEntries: 1 }],
  ['retries=8', 'abortRate', { ycsbSkew: 0.8, policy: 'no-wait' }],
  ['mapping=hash', 'txnPerSecond', { mapping: 'modulo' }, strided],
  ['tableEntries=65536', 'txnPerSecond', { tableEntries: 1, ycsbLocksPerTxn: 1, design: '1C2L-4A8T' }],
  ['policy=wait-die --set retries=120', 'txnPerSecond', { ycsbSkew: 0.9, retries: 30, txns: 30 }],
  ['outstandingAccesses=8', 'txnPerSecond', {}],
  ['burstLoad=true', 'txnPerSecond', { outstandingAccesses: 8 }],
  ['slots=2', 'txnPerSecond', { slots: 1 }],
  ['lockAgents=2', 'txnPerSecond', { ...FAST, design: '1C1L-4A8T' }],
  ['txnAgents=8', 'txnPerSecond', FAST],
];

it.each(CASES)('advises --set %s, which improves %s', async (flags, improves, settings, workload) => {
  const { result, diagnosis } = await diagnose({ ...BASE, ...settings }, { workload: workload?.() });
  expect(diagnosis.advice).toMatchObject({ improves, text: expect.stringContaining(`--set ${flags}: `) });
  const after = await emulate({ ...BASE, ...settings, ...diagnosis.advice.set }, { workload: workload?.() });
  const gain = after.result[improves] / result[improves];
  if (improves === 'abortRate') expect(gain).toBeLessThan(0.5);
  else expect(gain).toBeGreaterThan(1.1);
});

it('has a case above for every remedy', () => {
  expect(CASES.length).toBe(AGAINST_ABORTS.length + FOR_THROUGHPUT.length);
});

it('advises nothing where the next step would break a limit or change nothing', async () => {
  const { diagnosis } = await diagnose({ ...BASE, ...FAST, txnAgents: 16, lockAgents: 16, txns: 20 });
  expect(diagnosis.advice).toBeNull();
});
