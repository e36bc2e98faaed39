import { emulate } from '../../src/emulation/emulate.js';
import { workloadByAgent } from '../../src/workloads/from-iterable.js';

/** `txn('a', 'X 1', 'S 2')` locks key 1 exclusively, then key 2 shared. */
export function txn(id, ...locks) {
  return { id, locks: locks.map((lock) => ({ mode: lock.split(' ')[0], key: lock.split(' ')[1] })) };
}

/** Uncontended locks on the keys from `first` on. */
export function filler(mode, first, count) {
  return Array.from({ length: count }, (_, n) => `${mode} ${first + n}`);
}

/** The costs that the tests count cycles with, whatever the fitted defaults are. */
export const COSTS = { accessCycles: 5, loadCyclesPerLock: 33, sendCycles: 5, receiveCycles: 5, linkCycles: 3 };

/** Runs one list of transactions on each agent, with keys at the addresses of their numbers, and keeps all events. */
export async function play(settings, perAgent, options = {}) {
  const events = [];
  const kinds = ['begin', 'slot', 'request', 'serve', 'response', 'receive', 'access', 'end', 'queue'];
  const run = await emulate(
    { design: `1C1L-${perAgent.length}A1T`, mapping: 'modulo', ...COSTS, ...settings },
    { workload: workloadByAgent(perAgent), observers: [{ kinds, next: (event) => events.push(event) }], ...options },
  );
  const of = (kind, agent) =>
    events.filter((e) => e.kind === kind && (agent === undefined || (e.request ?? e.response ?? e).agent === agent));
  const entered = (state, agent = 0) => of('slot', agent).find((event) => event.state === state)?.cycle;
  return { ...run, events, of, entered };
}

/** Small tables, a tiny wait queue, short queues and a short timeout: waits, timeouts and denials in plenty. */
export const CONTENDED = {
  ...COSTS,
  mapping: 'hash',
  design: '2C2L-4A4T',
  workload: 'ycsb',
  ycsbKeys: 300,
  ycsbLocksPerTxn: 8,
  ycsbSkew: 0.7,
  txns: 40,
  tableEntries: 64,
  waitQueueEntries: 4,
  probeLimit: 2,
  timeoutCycles: 400,
  queueDepth: 1,
  responseQueueDepth: 1,
  sendCycles: 1,
};

/** The text of a trace in which transaction n locks `keysOf(n)` exclusively. */
export function traceText(count, keysOf) {
  const rows = Array.from({ length: count }, (_, n) => keysOf(n).map((key) => `${n + 1},${key},X\n`));
  return `txn,key,mode\n${rows.flat().join('')}`;
}

/** Keys that no other number shares. */
export const ownKeys = (n, count) => Array.from({ length: count }, (_, lock) => n * 500 + lock);
