import { describe, expect, it } from 'vitest';
import { MACHINES } from '../../src/machines/machines.js';
import { Mode } from '../../src/protocol/modes.js';
import { filler, play, txn } from '../support/scenario.js';

const deadlock = [[txn('a', 'X 1', 'X 2')], [txn('b', 'X 2', 'X 1')]];

describe('one transaction', () => {
  it('passes the four barriers at the cycles that the costs give', async () => {
    const settings = { loadCyclesPerLock: 33, accessCycles: 5, linkCycles: 3 };
    const { of, result } = await play(settings, [[txn('a', 'IX 1', 'S 2', 'X 3')]]);
    const loaded = 1 + 36 + 3 * 33;
    const roundTrip = 3 + 3 + 3 + 5;
    const granted = loaded + 1 + 3 * 5 + roundTrip;
    const committed = granted + 1 + 1 + 2 * (36 + 5);
    const free = committed + 1 + 3 * 5 + roundTrip;
    const cycles = Object.fromEntries(of('slot').map(({ state, cycle }) => [state, cycle]));
    expect(cycles).toMatchObject({ loading: 1, loaded, granted, committed, free });
    expect(result.cycles).toBe(free);
    expect(result.txnPerSecond).toBeCloseTo(125e6 / free);
    expect(result.latencyCycles).toMatchObject({ p50: free - 1, max: free - 1 });
  });

  it('reads under S and SIX and writes under X', async () => {
    const { of } = await play({}, [[txn('a', 'IS 1', 'S 2', 'IX 3', 'SIX 4', 'X 5', 'NL 6')]]);
    expect(of('access').map(({ index, write }) => [index, write])).toEqual([
      [1, false],
      [3, false],
      [4, true],
    ]);
  });

  it('commits with no data access when it has intent locks only', async () => {
    const { result } = await play({}, [[txn('a', 'IS 1', 'IX 2')]]);
    expect(result).toMatchObject({ txns: { committed: 1 }, accesses: { reads: 0, writes: 0 } });
  });

  it('merges requests at one entry, and keeps the access of each distinct key', async () => {
    const { of, result } = await play({ tableEntries: 8 }, [[txn('a', 'S 1', 'S 9', 'IX 2', 'X 1', 'S 2', 'S 9')]]);
    const gets = of('request').filter(({ request }) => request.kind === 'get');
    expect(gets.map(({ request }) => request.mode)).toEqual([Mode.X, Mode.SIX]);
    expect(result).toMatchObject({ input: { locks: 6, mergedLocks: 4 }, accesses: { reads: 2, writes: 1 } });
    expect(result.txns.committed).toBe(1);
  });

  it('is left out, counted and named when it does not fit a slot', async () => {
    const warnings = [];
    const workload = [[txn('big', ...filler('S', 1, 4)), txn('fits', ...filler('S', 1, 3), 'X 1')]];
    const { result } = await play({ maxLocksPerTxn: 3 }, workload, { onWarning: (text) => warnings.push(text) });
    expect(result).toMatchObject({ txns: { total: 1 }, input: { txns: 2, skippedTxns: 1, skippedLocks: 4 } });
    expect(warnings).toEqual([expect.stringContaining('"big"')]);
  });
});

describe('contention alone', () => {
  it('brings a grant out of order', async () => {
    const { of, result } = await play({}, [[txn('holder', 'X 1')], [txn('late', 'S 1', 'S 2')]]);
    const answers = of('receive', 1).map(({ response }) => `${response.kind} ${response.index}`);
    expect(answers.slice(0, 3)).toEqual(['waiting 0', 'granted 1', 'granted 0']);
    expect(result.locks.outOfOrder).toBe(1);
  });

  it('makes a deadlock, which the timer ends, counted from the last Get', async () => {
    const { of, entered, result } = await play({ timeoutCycles: 500 }, deadlock);
    expect(entered('aborted')).toBe(of('request', 0)[1].cycle + 500);
    expect(result.txns).toEqual({ total: 2, committed: 0, timedOut: 2, denied: 0 });
    expect(result.attempts.total).toBe(2);
    expect(of('access')).toEqual([]);
  });

  it('fills the wait queue, and the denial stops further Gets', async () => {
    const locks = ['X 1', ...filler('S', 100, 20)];
    const { result, of } = await play({ waitQueueEntries: 1 }, [
      [txn('a', ...locks)],
      [txn('b', ...locks)],
      [txn('c', ...locks)],
    ]);
    expect(result.txns).toEqual({ total: 3, committed: 2, timedOut: 0, denied: 1 });
    const sent = of('request', 2).map(({ request }) => request.kind);
    expect(sent.filter((kind) => kind === 'get').length).toBeLessThan(10);
    expect(result.locks.released).toBe(result.locks.gets);
  });
});

describe('the timer', () => {
  it('runs neither while Gets are sent nor during the commit', async () => {
    const { result } = await play({ timeoutCycles: 14 }, [[txn('a', ...filler('X', 1, 50))]]);
    expect(result.txns.committed).toBe(1);
  });

  it('lets a grant that crosses it count for neither this transaction nor the next', async () => {
    const { of, entered, result } = await play({ timeoutCycles: 13 }, [[txn('a', 'X 1'), txn('b', 'X 1')]]);
    const [grant] = of('response');
    expect(grant.response.kind).toBe('granted');
    expect(entered('aborted')).toBeGreaterThan(grant.cycle);
    expect(result).toMatchObject({ txns: { committed: 0, timedOut: 2 }, locks: { granted: 2, released: 2 } });
  });
});

describe('context switching', () => {
  it('lets a later transaction commit while an earlier one waits', async () => {
    const holder = [txn('holder', 'X 1', ...filler('X', 10, 30))];
    const others = [txn('waits', ...filler('IS', 100, 31), 'X 1'), txn('passes', 'X 2')];
    const { of } = await play({ slots: 2 }, [holder, others]);
    expect(of('end', 1).map(({ slot }) => slot)).toEqual([1, 0]);
  });

  it('looks at one slot a cycle, round-robin', async () => {
    // The search looks at slot 0 in cycles 1, 9, 17 and so on, and the flag shows from cycle 71.
    const { entered } = await play({ slots: 8, loadCyclesPerLock: 33 }, [[txn('a', 'X 1')]]);
    expect([entered('loaded'), entered('sendingGets')]).toEqual([70, 73]);
  });
});

describe('variants', () => {
  const ten = [[txn('a', ...filler('X', 1, 10))]];

  it.each([
    [1, 10 * 41],
    [2, 5 * 41 + 5],
    [16, 9 * 5 + 41],
  ])('commits ten accesses, %i at a time, in %i cycles', async (outstandingAccesses, cycles) => {
    const { entered } = await play({ outstandingAccesses, accessCycles: 5 }, ten);
    expect(entered('committed') - entered('committing')).toBe(1 + cycles);
  });

  it('loads in bursts in two memory latencies and a cycle a lock', async () => {
    const { entered } = await play({ burstLoad: true }, ten);
    expect(entered('loaded') - entered('loading')).toBe(2 * 36 + 10);
  });

  it('retries after a back-off, and measures latency to the final commit', async () => {
    const { result } = await play({ timeoutCycles: 500, retries: 3 }, deadlock);
    expect(result).toMatchObject({ abortRate: 0, txns: { committed: 2 }, attempts: { total: 4, timedOut: 2 } });
    expect(result.latencyCycles.max).toBe(result.cycles - 1);
  });

  it('gives up after the last retry', async () => {
    const { result } = await play({ timeoutCycles: 1, retries: 2 }, [[txn('a', 'X 1')]]);
    expect(result).toMatchObject({ txns: { total: 1, timedOut: 1 }, attempts: { total: 3, timedOut: 3 } });
  });
});

describe('the end of a run', () => {
  const without = (action) => ({
    lockAgent: (ports) => MACHINES.lockAgent(ports).provide({ actions: { [action]: () => {} } }),
  });

  it('fails and says what is left', async () => {
    const run = play({}, [[txn('a', 'X 7')]], { machines: without('removeOwner') });
    await expect(run).rejects.toThrow('C0.L0 entry 7 is X with 1 owners');
  });

  it('names a slot that is stuck', async () => {
    const run = play({}, [[txn('a', 'X 7')]], { machines: without('sendResponse') });
    await expect(run).rejects.toThrow('A0.slot0 is still awaitingReleases');
  });

  it.each(['xstate', 'compiled'])('passes on an error from an action on %s', async (engine) => {
    const run = play({}, [[txn('a', 'X 7')]], { engine, machines: without('addOwner') });
    await expect(run).rejects.toThrow('The owner count of entry 7 became -1');
  });
});
