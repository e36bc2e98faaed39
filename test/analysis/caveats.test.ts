import { describe, expect, it } from 'vitest';
import { emulate, machines, workloadFrom } from '../../src/index.js';
import { txn } from '../support/scenario.js';

const YCSB = { design: '2C2L-2A4T', workload: 'ycsb', ycsbSkew: 0, ycsbLocksPerTxn: 2, txns: 100 };
const kindsOf = ({ caveats }) => caveats.map(({ kind }) => kind);
const caveatOf = ({ caveats }, kind) => caveats.find((caveat) => caveat.kind === kind);
const many = (count, make) => Array.from({ length: count }, (_, n) => txn(`${n}`, ...make(n)));
const on = (txns, settings = {}) => emulate(settings, { workload: workloadFrom(txns) });

it('gives an ordinary long run none', async () => {
  expect((await emulate({ ...YCSB, txns: 1000 })).caveats).toEqual([]);
});

describe('start and drain', () => {
  const DEEP = { ...YCSB, design: '2N-2C2L-1A64T', ycsbLocksPerTxn: 1, burstLoad: true, txns: 400 };

  it('are taken out in an estimate that a long run bears out', async () => {
    const run = await emulate(DEEP, { threads: 1 });
    const long = (await emulate({ ...DEEP, txns: 8000 }, { threads: 1 })).result.overallTxnPerSecond;
    const { longRunTxnPerSecond, longRunRange } = caveatOf(run, 'startAndDrain');
    expect(run.result.overallTxnPerSecond / long).toBeLessThan(0.96);
    expect(Math.abs(longRunTxnPerSecond / long - 1)).toBeLessThan(0.03);
    expect(longRunRange[0]).toBeLessThan(long);
    expect(longRunRange[1]).toBeGreaterThan(long);
  });

  it('get no estimate where nothing is steady, and no word under an offered load', async () => {
    expect(kindsOf(await emulate({ ...YCSB, txns: 8 }))).toEqual(['shortRun']);
    expect(kindsOf(await emulate({ ...YCSB, txns: 20, arrivalRate: 1000 }))).toEqual([]);
  });

  it('are not blamed for work that is dealt unevenly', async () => {
    const size = (n) => (n % 4 === 0 ? 7 : 6);
    const txns = many(2000, (n) => Array.from({ length: size(n) }, (_, lock) => `X ${8 * n + lock}`));
    expect(kindsOf(await on(txns))).toEqual([]);
  });
});

it('puts a timer below the round trip down to reach, and not to size or type', async () => {
  const reach = (n) =>
    n % 5 === 0 ? [`X ${1000 * (1 - (n % 2)) + n}`, `X ${1000 * (n % 2) + n}`] : [`X ${1000 * (n % 2) + n}`];
  const settings = { design: '2N-1C1L-1A4T', keysPerPartition: 1000 };
  const run = await on(many(200, reach), { ...settings, networkLatencyNs: 40_000 });
  expect(run.result.aborts.byReach).toMatchObject({ local: { aborted: 0 }, distributed: { txns: 40, aborted: 40 } });
  expect(caveatOf(run, 'timeoutBelowRoundTrip').text).toMatch(/^40 attempts timed out before/);
  expect(caveatOf(run, 'droppedWork').text).toMatch(
    /^It drops 40 of the 40 distributed transactions, and no local one\./,
  );
  expect(kindsOf(await on(many(200, reach), settings))).not.toContain('timeoutBelowRoundTrip');
});

describe('timeouts that fill the run', () => {
  const PAIRS = {
    ...YCSB,
    txnAgents: 4,
    burstLoad: true,
    probeLimit: 256,
    ycsbLocksPerTxn: 16,
    ycsbWriteShare: 1,
    txns: 30,
    timeoutCycles: 50_000,
    cpuTimeoutMs: 10,
  };

  it.each(['fpga', 'cpu'])('are named on %s where the conflicts are false, and only there', async (platform) => {
    const falsely = await emulate({ ...PAIRS, platform, tableEntries: 32 });
    expect(kindsOf(falsely)).toContain('falseConflictTimeouts');
    expect(kindsOf(falsely)).not.toContain('timeoutBelowRoundTrip');
    const truly = await emulate({ ...PAIRS, platform, ycsbKeys: 24 });
    expect(truly.result.txns.timedOut).toBeGreaterThan(5);
    expect(kindsOf(truly)).not.toContain('falseConflictTimeouts');
  });

  it('are explained alike on a workload that can be read only once', async () => {
    const txns = many(80, (n) => [3, 5, 7, 11, 13].map((step) => `X ${1000 * n + ((n * step) % 16)}`));
    const settings = { design: '1C1L-4A4T', tableEntries: 8 };
    const [repeated, once] = [await on(txns, settings), await on(txns.values(), settings)];
    expect(kindsOf(repeated)).toContain('falseConflictTimeouts');
    expect(once.caveats).toEqual(repeated.caveats);
  });
});

it.each([
  [
    'two upgrade one key',
    [
      ['S 1', 'X 1'],
      ['S 1', 'X 1'],
    ],
    {},
    true,
  ],
  ['another only reads the key', [['S 1'], ['S 1', 'X 1']], {}, true],
  [
    'nobody else uses the key',
    [
      ['S 1', 'X 1'],
      ['S 2', 'X 2'],
    ],
    {},
    false,
  ],
  [
    'the stronger mode holds nobody up',
    [
      ['IS 1', 'IX 1'],
      ['IS 1', 'IX 1'],
    ],
    {},
    false,
  ],
  ['the weaker mode comes second', [['X 1', 'S 1'], ['S 1']], {}, false],
  [
    'upgrades are run',
    [
      ['S 1', 'X 1'],
      ['S 1', 'X 1'],
    ],
    { acquire: 'interactive' },
    false,
  ],
])('knows whether merged upgrades matter where %s', async (_, locks, settings, matters) => {
  const run = await on(
    many(2, (n) => locks[n]),
    settings,
  );
  expect(kindsOf(run).includes('upgradesMerged')).toBe(matters);
});

it("says that a user's machines were not checked, or had no place in the design", async () => {
  const options = { machines: { lockAgent: (ports) => machines.lockAgent(ports) }, check: false };
  expect(kindsOf(await emulate(YCSB, options))).toContain('unchecked');
  expect(kindsOf(await emulate(YCSB, { ...options, check: true }))).not.toContain('unchecked');
  const onCpu = await emulate({ ...YCSB, slots: 1, platform: 'cpu' }, options);
  expect([kindsOf(onCpu)[0], onCpu.machines]).toEqual(['machinesUnused', undefined]);
});

it('gives the same on every engine and thread count', async () => {
  const settings = {
    ...YCSB,
    design: '2N-1C1L-1A4T',
    txns: 40,
    networkLatencyNs: 40_000,
    ycsbUpgradeShare: 1,
    ycsbKeys: 50,
  };
  const { caveats } = await emulate(settings, { threads: 1 });
  expect(caveats.length).toBeGreaterThan(1);
  expect((await emulate(settings, { engine: 'xstate', threads: 2 })).caveats).toEqual(caveats);
});

describe('a bottleneck between nodes', () => {
  const NODES = { design: '3N-1C2L-1A4T', keysPerPartition: 1000 };
  const across = (each) => (n) =>
    Array.from({ length: 3 * each }, (_, k) => `X ${1000 * (k % 3) + n * each + Math.floor(k / 3)}`);

  it('is the credits where they are too few', async () => {
    const limitWith = async (networkCredits) =>
      (await on(many(12, across(60)), { ...NODES, networkCredits })).result.bottleneck.kind;
    expect(await limitWith(4)).toBe('networkCredits');
    expect(await limitWith(1024)).not.toBe('networkCredits');
  });

  it('is the backing off where no votes make all try again', async () => {
    const { result } = await on(many(48, across(1)), { ...NODES, prepareSlots: 1, retries: 20 });
    expect(result.bottleneck).toMatchObject({ kind: 'backingOff', text: expect.stringContaining('after no votes') });
  });
});

it('says where owners think for longer than the timer lets anyone wait', async () => {
  const thinking = { ...YCSB, ycsbKeys: 20, ycsbLocksPerTxn: 3, txns: 20, acquire: 'interactive', thinkNs: 40_000 };
  expect(caveatOf(await emulate(thinking), 'timeoutBelowThinkTime').text).toMatch(/80\.0 µs .* timer of 65\.5 µs/);
  for (const other of [{ timeoutCycles: 50_000 }, { ycsbWriteShare: 0 }])
    expect(kindsOf(await emulate({ ...thinking, ...other }))).not.toContain('timeoutBelowThinkTime');
});
