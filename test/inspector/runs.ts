import { onTestFinished } from 'vitest';
import { prepareRun } from '../../src/inspector/replay/repeatable-run.js';
import { serveInspector } from '../../src/inspector/server/server.js';
import { Inspection } from '../../src/inspector/views/inspection.js';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { workloadFor } from '../../src/workloads/open-workload.js';

/** Few keys, a short timer and a small wait queue: waits, timeouts and denials within a few transactions. */
export const CONTENDED = {
  design: '2C2L-3A3T',
  workload: 'ycsb',
  ycsbKeys: 24,
  ycsbLocksPerTxn: 4,
  txns: 25,
  mapping: 'modulo',
  tableEntries: 4,
  waitQueueEntries: 2,
  timeoutCycles: 300,
  loadCyclesPerLock: 8,
  accessCycles: 5,
  linkCycles: 3,
  sendCycles: 5,
  receiveCycles: 5,
};

/** With one place for prepared transactions, some votes are no. */
export const CLUSTER = {
  ...CONTENDED,
  design: '3N-1C2L-2A2T',
  network: 'cxl',
  txns: 12,
  ycsbKeys: 72,
  prepareSlots: 1,
};

export async function runOf(input) {
  const settings = resolveSettings(input);
  return prepareRun(settings, await workloadFor(settings));
}

export function inspectionOf(run, engine = 'xstate', mostLogSize = undefined) {
  const inspection = new Inspection(run, engine, mostLogSize);
  onTestFinished(() => inspection.close());
  return inspection;
}

/** The URL of a server that ends with the test. */
export async function serve(input = CONTENDED, machines = undefined) {
  const server = await serveInspector(await runOf(input), 'xstate', 0, machines);
  onTestFinished(() => server.close());
  return server.url;
}

export const HOSTILE = { id: '<script>alert(1)</script>', key: '<img/src=x/onerror=alert(2)>', type: '<b>&amp;' };

/** Two transactions that meet at a key whose name is markup. */
export const HOSTILE_TRACE = [
  'txn,lock,mode,type',
  `${HOSTILE.id},${HOSTILE.key},X,${HOSTILE.type}`,
  `second\u202e,${HOSTILE.key},X,${HOSTILE.type}`,
].join('\n');
