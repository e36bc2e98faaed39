import { describe, expect, it } from 'vitest';
import { HistoryChecker } from '../../src/analysis/check/history-checker.js';
import { completeSettings } from '../../src/emulation/complete-settings.js';
import { diagnose, emulate, machines, workloadByAgent } from '../../src/index.js';
import { CONTENDED, filler, txn } from '../support/scenario.js';

/** A nanosecond is a cycle, and no two costs are the same. Keys 0 to 99 are at server 0, and 100 to 199 at server 1. */
const CPU = {
  platform: 'cpu',
  design: '2C1L-1A1T',
  clockMHz: 1000,
  cpuTableLatencyNs: 30,
  cpuMessageNs: 200,
  cpuSendNs: 7,
  cpuDataNs: 50,
  cpuSignalNs: 700,
  cpuBeginNs: 11,
  keysPerPartition: 100,
  mapping: 'exact',
};
const GET = 7 + 200 + 30 + 7 + 200;
const SIGNAL = 7 + 200 + 700 + 7 + 200;

async function play(more, clients) {
  const settings = await completeSettings({ ...CPU, txnAgents: clients.length / (more.nodes ?? 1), ...more });
  const checker = new HistoryChecker(settings);
  const events = [];
  const all = { kinds: ['response', 'receive', 'twoPhase', 'end'], next: (event) => events.push(event) };
  const run = await diagnose(settings, { workload: workloadByAgent(clients), observers: [checker, all], threads: 1 });
  expect(checker.finish().violations).toEqual([]);
  const of = (kind) => events.filter((event) => event.kind === kind);
  const sent = of('twoPhase').flatMap(({ step, message }) => (step === 'sent' ? [message.kind] : []));
  const grantsOf = (key) =>
    of('response').flatMap(({ response: r }) => (r.kind === 'granted' && r.place >>> 8 === key ? [r.agent] : []));
  return { ...run, of, sent, grantsOf };
}

describe('a client', () => {
  it('blocks on each Get, and ends with one message to its server', async () => {
    const { result, sent } = await play({}, [[txn('a', 'S 1', 'X 2', 'X 3')]]);
    const splitCycles = {
      beginning: 11,
      locking: 3 * GET,
      data: 50,
      voting: 0,
      ending: SIGNAL + 3 * 30,
      backingOff: 0,
    };
    expect(result.baseline).toMatchObject({ splitCycles, cyclesPerTxn: result.cycles, serversPerTxn: 1 });
    expect([sent, result.accesses]).toEqual([['commit'], { reads: 1, writes: 2 }]);
  });

  it.each([
    [['X 1', 'S 101'], ['commit', 'commit'], 0],
    [['X 1', 'X 101'], ['prepare', 'prepare', 'yes', 'yes', 'commit', 'commit'], SIGNAL + 700],
  ])('with %j sends %j', async (locks, messages, voting) => {
    const { result, sent } = await play({}, [[txn('a', ...locks)]]);
    expect([sent, result.baseline.splitCycles.voting]).toEqual([messages, voting]);
    expect(result.distribution).toEqual({ remoteLockShare: 0, votingShare: Math.sign(voting), nodesPerTxn: 1 });
  });

  it.each([
    [2, 2 * 700],
    [1, 2 * 7],
  ])('under cpuModel=%i waits %i cycles more for three votes than one would take', async (cpuModel, more) => {
    const { result } = await play({ channels: 3, cpuModel }, [[txn('a', 'X 1', 'X 101', 'X 201')]]);
    expect(result.baseline.splitCycles.voting).toBe(SIGNAL + more);
  });

  it('stops at a denial', async () => {
    const { result } = await play({ policy: 'no-wait' }, [[txn('a', 'X 1', 'X 2')], [txn('b', 'X 1', 'X 3', 'X 4')]]);
    expect([result.txns.denied, result.locks.gets, result.locks.released]).toEqual([1, 3, 2]);
  });

  it.each([
    ['payment', 2],
    ['whatever', 1],
  ])('accesses the data of a %s %i times, whatever its locks', async (type, accesses) => {
    const { result } = await play({}, [[{ ...txn('a', ...filler('X', 1, 9)), type }]]);
    expect(result.baseline.splitCycles.data).toBe(50 * accesses);
  });
});

describe('a server', () => {
  const hold = filler('S', 100, 4);

  it('sends no Waiting, and lets nobody pass a waiter', async () => {
    const { of, grantsOf, result } = await play({}, [[txn('a', 'S 1', ...hold)], [txn('b', 'X 1')], [txn('c', 'S 1')]]);
    expect([grantsOf(1), result.locks.waited]).toEqual([[0, 1, 2], 2]);
    expect(of('receive').map(({ response }) => response.kind)).not.toContain('waiting');
  });

  it('lowers the mode when an owner leaves', async () => {
    const clients = [[txn('a', 'IS 1', ...filler('S', 100, 20))], [txn('b', 'S 1')], [txn('c', 'IX 1')]];
    const { of } = await play({}, clients);
    expect(of('end').map(({ agent }) => agent)).toEqual([1, 2, 0]);
  });

  it('times each Get by itself, and ends a deadlock by denying the first waiter', async () => {
    const clients = [[txn('a', 'X 1', 'X 2')], [txn('b', 'X 2', ...hold, 'X 1')]];
    const { of, diagnosis } = await play({ cpuTimeoutMs: 1 }, clients);
    const [waiting, denied] = ['waiting', 'aborted'].map((kind) =>
      of('response').find((e) => e.response.kind === kind),
    );
    expect(denied.cycle - waiting.cycle).toBe(1e6);
    expect([of('end').map(({ outcome }) => outcome), diagnosis.timeouts.deadlock]).toEqual([
      ['timedOut', 'committed'],
      1,
    ]);
  });

  it('finds no deadlock in a wait for an owner that it does not conflict with', async () => {
    // c waits at key 1 for b alone, though a owns it too and waits for c.
    const clients = [
      [txn('a', 'IS 1', 'S 102', 'X 2')],
      [txn('b', 'S 1', ...filler('S', 110, 60))],
      [txn('c', 'X 2', 'IX 1')],
    ];
    const { result, diagnosis } = await play({ cpuTimeoutMs: 0.005 }, clients);
    expect([result.txns.timedOut, diagnosis.timeouts.longWait]).toEqual([2, 2]);
  });

  it.each([
    ['modulo', ['S 1', 'X 65'], 1],
    ['modulo', ['S 1', 'S 65'], 0],
    ['exact', ['S 1', 'X 65'], 0],
  ])('under mapping=%s, %j waits for itself %i times', async (mapping, locks, waits) => {
    const { result, diagnosis } = await play({ mapping, tableEntries: 64, cpuTimeoutMs: 2 }, [[txn('a', ...locks)]]);
    expect([result.txns.timedOut, diagnosis.timeouts.deadlock, diagnosis.aborts.falseConflict]).toEqual([
      waits,
      waits,
      waits,
    ]);
  });
});

describe('several nodes', () => {
  it('adds the delay to what leaves a node, each way, and to nothing else', async () => {
    const clients = [[txn('a', 'X 1', 'X 101')], []];
    const [plain, delayed] = await Promise.all(
      [0, 5000].map((cpuSendDelayNs) => play({ nodes: 2, cpuSendDelayNs }, clients)),
    );
    const added = (phase) => delayed.result.baseline.splitCycles[phase] - plain.result.baseline.splitCycles[phase];
    expect(['locking', 'data', 'voting', 'ending'].map(added)).toEqual([10_000, 0, 10_000, 10_000]);
    expect(plain.result.network).toMatchObject({ packets: 6, messages: 6 });
    expect(plain.result.distribution).toEqual({ remoteLockShare: 0.5, votingShare: 1, nodesPerTxn: 2 });
  });

  it('gives one result on both engines and on threads', async () => {
    const settings = { design: '3N-2C1L-2A1T', platform: 'cpu', mapping: 'exact', warehouses: 3, txns: 6, jitter: 1 };
    const ways = [{ threads: 1 }, { threads: 1, engine: 'xstate' }, { threads: 2 }];
    const [first, ...others] = await Promise.all(ways.map((options) => emulate(settings, options)));
    expect(first.result.locks.waited).toBeGreaterThan(0);
    expect(others.map(({ result }) => result)).toEqual([first.result, first.result]);
  });
});

it.each(['wait', 'no-wait', 'wait-die'])(
  'stays safe and explains every abort under %s with tiny tables',
  async (policy) => {
    const more = {
      platform: 'cpu',
      nodes: 2,
      tableEntries: 8,
      cpuTimeoutMs: 0.01,
      policy,
      retries: 1,
      arrivalRate: 1e6,
    };
    const settings = await completeSettings({ ...CONTENDED, ...more });
    const checker = new HistoryChecker(settings);
    const { result, diagnosis } = await diagnose(settings, { observers: [checker], threads: 1 });
    expect(checker.finish().violations).toEqual([]);
    const aborted = result.attempts.total - result.txns.committed;
    expect(aborted).toBeGreaterThan(50);
    expect(Object.values(diagnosis.aborts).reduce((a, b) => a + b)).toBe(aborted);
  },
);

it.each([
  [{ threads: 2 }, 'Using one thread, not 2'],
  [
    { machines: { ...machines, lockAgent: (ports) => machines.lockAgent(ports) } },
    'The lockAgent statechart has no effect',
  ],
])('accepts %j, and says what it does instead', async (options, warning) => {
  const warnings = [];
  await emulate({ platform: 'cpu', txns: 1 }, { ...options, onWarning: (text) => warnings.push(text) });
  expect(warnings).toEqual([expect.stringContaining(warning)]);
});

it('refuses mapping=exact on the FPGA', async () => {
  await expect(emulate({ mapping: 'exact' })).rejects.toThrow('needs platform=cpu');
});
