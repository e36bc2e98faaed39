import { describe, expect, it } from 'vitest';
import { HistoryChecker } from '../../src/analysis/check/history-checker.js';
import { ConflictObserver } from '../../src/analysis/diagnosis/conflict-observer.js';
import { problemsOf } from '../../src/analysis/diagnosis/problems.js';
import { recordHistory } from '../../src/analysis/history.js';
import { emulate } from '../../src/emulation/emulate.js';
import { modeName } from '../../src/protocol/modes.js';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { workloadByAgent } from '../../src/workloads/from-iterable.js';
import { CONTENDED, COSTS, filler, play, txn } from '../support/scenario.js';

const COMPILED = { engine: 'compiled', threads: 1 };
const INTERACTIVE = { acquire: 'interactive', thinkNs: 800 };
const THINK_CYCLES = 100;
/** Over the link, through the Lock Agent, back, and through the Response Receiver. */
const ROUND_TRIP = 3 + 3 + 3 + 5;
/** The sender finds the slot, and prepares the Get. */
const NEXT_GET = 1 + 5;

const SYSTEMS = {
  'the FPGA': {},
  'two nodes': { nodes: 2, design: '1C1L-1A1T', keysPerPartition: 1, networkLatencyNs: 80, batchMessages: 1 },
  'the CPU': { platform: 'cpu', cpuTimeoutMs: 1 },
};

const upgraders = [[txn('old', 'S 1', 'X 1')], [txn('young', 'S 1', 'X 1')]];
const opposites = [[txn('old', 'X 1', 'X 2')], [txn('young', 'X 2', 'X 1')]];
const shown = (events) =>
  events.map(({ request, response = request }) => `${response.kind} ${modeName(response.mode)}`);

/** Under the checker and the diagnosis. */
async function observed(given, perAgent) {
  const settings = resolveSettings({ design: `1C1L-${perAgent.length}A1T`, ...COSTS }, given);
  const [checker, conflicts, history] = [new HistoryChecker(settings), new ConflictObserver(settings), []];
  const observers = [checker, conflicts, recordHistory(settings, (entry) => history.push(entry))];
  const { result } = await emulate(settings, { ...COMPILED, workload: workloadByAgent(perAgent), observers });
  expect(checker.finish().violations).toEqual([]);
  const { findings } = conflicts;
  return { result, findings, history, problems: problemsOf({ settings, result, findings, files: 0 }) };
}

describe.each(Object.entries(SYSTEMS))('on %s', (_, system) => {
  const run = (settings, perAgent) => observed({ ...system, ...settings }, perAgent);

  it('two that take S and then X both commit where the requests are merged', async () => {
    expect((await run({}, upgraders)).result).toMatchObject({ txns: { committed: 2 }, locks: { gets: 2 } });
  });

  it('they deadlock under wait when they ask as they go, and the diagnosis names it', async () => {
    const { result, findings, problems } = await run(INTERACTIVE, upgraders);
    expect(result.txns.timedOut).toBeGreaterThan(0);
    expect([findings.timeouts.deadlock, findings.upgradeDeadlocks]).toEqual([
      result.txns.timedOut,
      result.txns.timedOut,
    ]);
    expect(findings.waits).toMatchObject({ trueConflict: 2, falseConflict: 0 });
    expect(problems).toContainEqual({ kind: 'upgradeDeadlock', text: expect.stringContaining('upgrade deadlock') });
  });

  it.each(['wait-die', 'wound-wait'])('under %s both commit, and only the younger tries again', async (policy) => {
    const { result, history } = await run({ ...INTERACTIVE, policy, retries: 50 }, upgraders);
    expect(result).toMatchObject({ txns: { committed: 2 }, attempts: { timedOut: 0 } });
    expect(history.filter(({ attempts }) => attempts > 1).map((entry) => entry.txn)).toEqual(['young']);
  });

  it('one that takes S and then X commits with two Gets and one Release', async () => {
    const { result } = await run(INTERACTIVE, [[txn('alone', 'S 1', 'X 1', 'S 1')], []]);
    expect(result).toMatchObject({
      txns: { committed: 1 },
      locks: { gets: 2, granted: 2, released: 1 },
      input: { mergedLocks: 1 },
      accesses: { reads: 0, writes: 1 },
    });
  });

  it('opposite orders deadlock, but not under ordered', async () => {
    const { result, findings } = await run(INTERACTIVE, opposites);
    expect([result.txns.timedOut > 0, findings.upgradeDeadlocks]).toEqual([true, 0]);
    expect((await run({ acquire: 'ordered' }, opposites)).result).toMatchObject({
      attempts: { total: 2, timedOut: 0 },
    });
  });

  it('a transaction that is dropped after a wound counts as denied', async () => {
    const { result, findings } = await run({ ...INTERACTIVE, policy: 'wound-wait' }, opposites);
    expect(result).toMatchObject({ wounds: 1, txns: { committed: 1, denied: 1, timedOut: 0 } });
    expect(findings).toMatchObject({ denials: { wound: 1 }, aborts: { trueConflict: 1 } });
  });

  it('two keys at one entry are an upgrade', async () => {
    const keys = [[txn('alone', 'S 0', 'X 8')], []];
    expect((await run({ ...INTERACTIVE, tableEntries: 1 }, keys)).result).toMatchObject({
      txns: { committed: 1 },
      locks: { gets: 2, released: 1 },
      accesses: { reads: 1, writes: 1 },
    });
  });

  it.each([
    { acquire: 'ordered' },
    { policy: 'wound-wait' },
    { policy: 'wound-wait', acquire: 'interactive', ycsbUpgradeShare: 0.5 },
  ])('with an endless timer %o commits everything', async (variant) => {
    const endless = { retries: 1000, timeoutCycles: 2 ** 30, cpuTimeoutMs: 100, waitQueueEntries: 64, probeLimit: 64 };
    const settings = { ...CONTENDED, ...system, ...endless, ...variant, design: '1C2L-3A3T', txns: 8, ycsbKeys: 20 };
    const { result } = await emulate(settings, COMPILED);
    expect(result).toMatchObject({ abortRate: 0, attempts: { timedOut: 0 } });
    expect(result.locks.waited).toBeGreaterThan(10);
  });
});

it('asks in the order of the entries, each when the one before is granted', async () => {
  const { of } = await play({ acquire: 'ordered' }, [[txn('a', 'X 3', 'S 1', 'X 2', 'X 1')]], COMPILED);
  const gets = of('request').slice(0, 3);
  expect(gets.map(({ request }) => [request.place >> 8, modeName(request.mode)])).toEqual([
    [1, 'X'],
    [2, 'X'],
    [3, 'X'],
  ]);
  expect(gets.map(({ cycle }) => cycle - gets[0].cycle)).toEqual([0, 1, 2].map((n) => n * (ROUND_TRIP + NEXT_GET)));
});

it('thinks before each further request, also before one that it settles by itself', async () => {
  const { of, entered } = await play(INTERACTIVE, [[txn('a', 'S 1', 'X 1', 'S 1')]], COMPILED);
  const [first, upgrade] = of('request');
  expect(shown(of('request'))).toEqual(['get S', 'get X', 'release X']);
  expect(upgrade).toMatchObject({
    cycle: first.cycle + ROUND_TRIP + THINK_CYCLES + NEXT_GET,
    request: { upgrade: true },
  });
  expect(entered('granted')).toBe(upgrade.cycle + ROUND_TRIP + THINK_CYCLES + NEXT_GET);
});

it('serves other slots while one thinks, and times each wait by itself', async () => {
  const two = [[txn('a', ...filler('X', 0, 4)), txn('b', ...filler('X', 4, 4))]];
  const settings = { ...INTERACTIVE, design: '1C1L-1A2T', loadCyclesPerLock: 1, timeoutCycles: ROUND_TRIP };
  const { of, result } = await play(settings, two, COMPILED);
  expect(
    of('request')
      .slice(0, 4)
      .map(({ request }) => request.slot),
  ).toEqual([0, 1, 0, 1]);
  expect(result.txns.committed).toBe(2);
});

it('upgrades the only owner at once, whoever waits', async () => {
  const { of } = await play(INTERACTIVE, [[txn('a', 'S 1', 'X 1')], [txn('b', 'X 1', 'X 2')]], COMPILED);
  expect(shown(of('response')).slice(0, 5)).toEqual(['granted S', 'waiting X', 'granted X', 'released X', 'granted X']);
  expect(of('response', 0)[1].cycle).toBe(of('serve', 0)[1].cycle + 3);
});

it('grants a waiting upgrade before an earlier waiter', async () => {
  const agents = [[txn('a', 'S 1', 'X 1')], [txn('b', 'S 1', 'S 2')], [txn('c', 'X 1', 'X 3')]];
  const popped = (await play(INTERACTIVE, agents, COMPILED)).of('response').filter(({ response }) => response.popped);
  expect(popped.map(({ response }) => response.agent)).toEqual([0, 2]);
});

it('finds a place for an upgrade ahead of more waiters than it may probe', async () => {
  const readers = [[txn('a', 'S 1', 'X 1')], [txn('b', 'S 1', 'S 2')]];
  const writers = [3, 4, 5].map((key) => [txn(`w${key}`, 'X 1', `X ${key}`)]);
  const { result } = await observed({ ...INTERACTIVE, probeLimit: 2 }, [...readers, ...writers]);
  expect(result).toMatchObject({ txns: { committed: 5 }, locks: { waited: 4 } });
});

it('wounds after its Waiting, and is granted after the list of owners is mended', async () => {
  const agents = [[txn('old', 'X 2', 'X 1', 'X 3')], [txn('young', 'X 1', 'X 4', 'X 5')]];
  const { of } = await play({ ...INTERACTIVE, policy: 'wound-wait' }, agents, COMPILED);
  const atEntry = of('response').filter(({ response }) => response.place >> 8 === 1);
  const [, waiting, wound, released, popped] = atEntry.map(({ cycle }) => cycle);
  expect(shown(atEntry).slice(0, 5)).toEqual(['granted X', 'waiting X', 'wounded X', 'released X', 'granted X']);
  // It reads the one owner, and responds. Then it finds and deletes that owner, and pops the waiter in three.
  expect([wound - waiting, popped - released]).toEqual([1 + 1, 1 + 1 + 3]);
});

it('lets a wounded transaction finish if it has all its locks', async () => {
  const agents = [[txn('old', 'X 2', 'X 2', 'X 1')], [txn('young', 'X 1', 'X 3'), txn('next', 'X 1')]];
  const { result } = await observed({ acquire: 'interactive', policy: 'wound-wait', thinkNs: 400 }, agents);
  expect(result).toMatchObject({ wounds: 1, attempts: { total: 3, denied: 0 } });
});

it('keeps the first mode of an upgraded key in the history', async () => {
  const { history } = await observed(INTERACTIVE, [[txn('a', 'S 1', 'S 2', 'X 1')]]);
  const [upgraded, plain] = history[0].locks;
  const step = ROUND_TRIP + THINK_CYCLES + NEXT_GET;
  expect(upgraded).toMatchObject({
    mode: 'X',
    firstMode: 'S',
    firstGranted: plain.granted - step,
    granted: plain.granted + step,
  });
  expect(Object.keys(plain)).toEqual(['key', 'mode', 'granted', 'released']);
});

it('adds upgrades to YCSB without changing what is locked in the end', async () => {
  const [plain, merged, kept] = await Promise.all(
    [
      {},
      { ycsbUpgradeShare: 0.5 },
      {
        ycsbUpgradeShare: 1,
        ycsbWriteShare: 1,
        acquire: 'interactive',
        ycsbKeys: 1e6,
        tableEntries: 65536,
        ycsbSkew: 0,
      },
    ].map(async (more) => (await emulate({ ...CONTENDED, txns: 10, ...more }, COMPILED)).result),
  );
  expect(merged.digest).toBe(plain.digest);
  expect(merged.input.locks / plain.input.locks).toBeCloseTo(1.25, 1);
  expect(kept.locks.gets).toBe(2 * kept.locks.released);
});

it('gives one result on both engines and on threads', async () => {
  const settings = { ...CONTENDED, ...INTERACTIVE, policy: 'wound-wait', ycsbUpgradeShare: 0.5, retries: 2, txns: 4 };
  const { result } = await emulate(settings, COMPILED);
  expect(result.wounds).toBeGreaterThan(0);
  expect((await emulate(settings, { engine: 'xstate', threads: 1 })).result).toEqual(result);
  expect((await emulate(settings, { engine: 'compiled', threads: 2 })).result).toEqual(result);
});

it('does not tell transactions to ask first for a mode that they need on another key', async () => {
  const strangers = [[txn('old', 'S 1', 'X 2')], [txn('young', 'S 3', 'X 4')]];
  const { problems } = await observed({ ...INTERACTIVE, tableEntries: 1 }, strangers);
  expect(problems).toEqual([{ kind: 'upgradeDeadlock', text: expect.stringMatching(/false conflicts$/) }]);
});
