import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { diagnose } from '../../../src/emulation/diagnose.js';
import { emulate } from '../../../src/emulation/emulate.js';
import { diagnosisLines } from '../../../src/emulation/report/diagnosis.js';
import { closingLines, runReport } from '../../../src/emulation/report/report.js';
import { nodeOfActor } from '../../../src/inspector/names.js';
import { LogWindow } from '../../../src/inspector/replay/log-window.js';
import { fileWith } from '../../files/scratch.js';
import { CLUSTER, CONTENDED, inspectionOf, runOf } from '../runs.js';

const END = { cycle: 1e12 };
const VARIANTS = [
  {},
  { policy: 'wait-die', retries: 2, backoffCycles: 64 },
  { policy: 'no-wait', burstLoad: true },
  { queueOrder: 'fair', outstandingAccesses: 4, jitter: 3 },
  { platform: 'cpu', cpuTimeoutMs: 0.02 },
  { ...CLUSTER, platform: 'cpu', policy: 'wait-die', retries: 1 },
  { ...CLUSTER, retries: 1, jitter: 3 },
  { ...CLUSTER, commitProtocol: 'one-phase', policy: 'wait-die' },
];

/** The same run, straight through, with none of the inspector's code. */
async function plainRun(input) {
  const events = [];
  const observer = { kinds: ['transition', 'response', 'abort', 'queue'], next: (event) => events.push(event) };
  const { result } = await emulate(input, { engine: 'compiled', threads: 1, observers: [observer] });
  return { result, of: (kind) => events.filter((event) => event.kind === kind) };
}

const sample = (max, numRuns) => fc.sample(fc.noBias(fc.integer({ min: 1, max })), { seed: 7, numRuns });

describe.each(VARIANTS)('with %j', (variant) => {
  const input = { ...CONTENDED, ...variant };

  it('shows each moment as a plain run has it, in any order, and ends with the same digest', async () => {
    const { result, of } = await plainRun(input);
    const transitions = of('transition');
    const inspection = inspectionOf(await runOf(input));
    for (const step of sample(transitions.length, 10).flatMap((n) => [n, Math.max(1, n - 1)])) {
      const { actor, transition, cycle } = transitions[step - 1];
      const frame = await inspection.frame({ step });
      expect(frame.latest).toEqual({ actor, arrow: transition, cycle, step });
      const states = new Map(transitions.slice(0, step).map((event) => [event.actor, event.state]));
      for (const [id, state] of states) if (nodeOfActor(id) === frame.node) expect(frame.actors[id][0]).toBe(state);
    }
    for (const cycle of sample(result.cycles, 10)) {
      const frame = await inspection.frame({ cycle });
      expect(frame.step).toBe(transitions.filter((event) => event.cycle <= cycle).length);
      const aborts = (cause) => of('abort').filter((event) => event.cause === cause && event.cycle <= cycle).length;
      expect(frame.aborts).toEqual({ timedOut: aborts('timedOut'), denied: aborts('denied') });
      const depths = {};
      for (const event of of('queue'))
        if (event.cycle <= cycle) depths[event.queue] = (depths[event.queue] ?? 0) + event.change;
      for (const [name, depth] of Object.entries(depths))
        if (nodeOfActor(name) === frame.node) expect(frame.queues[name]?.depth ?? 0).toBe(depth);
    }
    const { committed, timedOut, denied } = result.txns;
    expect(await inspection.frame(END)).toMatchObject({
      digest: result.digest,
      cycle: transitions.at(-1).cycle,
      step: transitions.length,
      ended: { committed, timedOut, denied },
      locks: { live: 0 },
    });
  });

  it('names as many owners as each entry counts, at every event', async () => {
    const inspection = inspectionOf(await runOf(input), 'compiled');
    let entries = 0;
    for (let step = 0; step < 2500; step++) {
      for (const { owners, ownerCount } of (await inspection.frame({ step })).locks.entries) {
        if (owners.length !== ownerCount)
          expect.fail(`${owners.length} names for ${ownerCount} owners at step ${step}`);
        entries++;
      }
    }
    expect(entries).toBeGreaterThan(1000);
  });

  it('has someone to blame for every wait and denial', async () => {
    const { result } = await plainRun(input);
    const inspection = inspectionOf(await runOf(input));
    const { bars } = await inspection.timeline(0, { from: 0, to: result.cycles });
    expect(bars).toHaveLength(result.txns.total);
    const conflicts = (await Promise.all(bars.map(({ txn }) => inspection.report(txn)))).flatMap((s) => s.conflicts);
    expect(conflicts.length).toBeGreaterThan(0);
    expect(conflicts).toHaveLength(result.locks.waited + result.locks.denied);
    expect(conflicts.filter(({ blockers }) => blockers.length === 0)).toEqual([]);
  });
});

it('runs to every wait, timeout and denial, forwards and back, also when the log must forget', async () => {
  const { of } = await plainRun(CONTENDED);
  const responses = (kind) => of('response').filter(({ response }) => response.kind === kind);
  const timeouts = of('abort').filter(({ cause }) => cause === 'timedOut');
  const inspection = inspectionOf(await runOf(CONTENDED), 'compiled', 200);
  for (const [kind, events] of Object.entries({
    wait: responses('waiting'),
    denial: responses('aborted'),
    timeout: timeouts,
  })) {
    const cycles = [...new Set(events.map(({ cycle }) => cycle))];
    expect(cycles.length).toBeGreaterThan(1);
    for (const [direction, start, expected] of [
      ['next', 0, cycles],
      ['previous', cycles.at(-1) + 1, cycles.toReversed()],
    ]) {
      const found = [];
      for (let mark = { cycle: start }; mark; found.push(mark?.cycle))
        mark = await inspection.mark(kind, direction, mark.cycle);
      expect(found).toEqual([...expected, undefined]);
    }
  }
});

it("steps through one actor's transitions", async () => {
  const steps = (await plainRun(CONTENDED))
    .of('transition')
    .flatMap(({ actor }, n) => (actor === 'A1.slot2' ? n + 1 : []));
  const inspection = inspectionOf(await runOf(CONTENDED));
  for (const n of [1, 30, 2, steps.length - 1]) {
    expect(await inspection.stepOf('A1.slot2', 'next', { step: steps[n] })).toBe(steps[n + 1] ?? null);
    expect(await inspection.stepOf('A1.slot2', 'previous', { step: steps[n] })).toBe(steps[n - 1]);
  }
});

it('keeps a bounded part of a long run, and gives the same reports from it', async () => {
  const run = await runOf({ ...CONTENDED, txns: 400 });
  const runLog = await new LogWindow(run, 1000).at(END.cycle);
  expect(runLog.alive(0, END.cycle).length).toBeLessThan(run.transactions / 10);

  const [whole, bounded] = [undefined, 1000].map((size) => inspectionOf(run, 'compiled', size));
  for (const cycle of sample(runLog.to, 6)) {
    const { txn } = await whole.mark('wait', 'previous', cycle);
    expect(await bounded.report(txn)).toEqual(await whole.report(txn));
    expect((await bounded.frame({ cycle })).locks).toEqual((await whole.frame({ cycle })).locks);
  }
});

it('names a transaction that waits for itself on the software lock server', async () => {
  const trace = [fileWith('txn,lock,mode\nT,1,X\nT,5,X\n')];
  const inspection = inspectionOf(await runOf({ ...CONTENDED, design: '1C1L-1A1T', platform: 'cpu', trace }));
  const { conflicts, deadlocks } = await inspection.report((await inspection.mark('wait', 'next', 0)).txn);
  expect(conflicts).toMatchObject([{ keys: ['5'], blockers: [{ txn: { id: 'T' }, keys: ['1'], sameKey: false }] }]);
  expect(deadlocks).toMatchObject([{ ring: [{ id: 'T' }] }]);
});

it('gives up a search that nobody waits for, and answers the next question', async () => {
  const inspection = inspectionOf(await runOf({ ...CONTENDED, txns: 1e8, timeoutCycles: 1e9, ycsbLocksPerTxn: 1 }));
  await expect(inspection.mark('timeout', 'next', 0, AbortSignal.timeout(100))).rejects.toThrow();
  expect(await inspection.frame({ step: 5 })).toMatchObject({ step: 5, length: { exact: false } });
});

it('shows a run whose only transaction is left out', async () => {
  const inspection = inspectionOf(
    await runOf({ maxLocksPerTxn: 1, trace: [fileWith('txn,lock,mode\n1,1,X\n1,2,X\n')] }),
  );
  expect((await inspection.frame(END)).ended).toEqual({ committed: 0, timedOut: 0, denied: 0 });
});

it('names the rings, denials and out-of-order grants that the diagnosis and the result count', async () => {
  const input = { ...CONTENDED, retries: 1 };
  const { result, diagnosis } = await diagnose(input, { engine: 'compiled', threads: 1 });
  const inspection = inspectionOf(await runOf(input), 'compiled');
  const { bars } = await inspection.timeline(0, { from: 0, to: result.cycles });
  const reports = await Promise.all(bars.map(({ txn }) => inspection.report(txn)));
  const all = (field) => reports.flatMap((report) => report[field]);
  expect(all('exchanges').filter(({ outOfOrder }) => outOfOrder)).toHaveLength(result.locks.outOfOrder);
  expect(all('conflicts').filter(({ ending }) => ending === 'deniedForRoom')).toHaveLength(result.locks.denied);
  // The diagnosis also counts those who time out just after another's abort has ended their deadlock.
  expect(all('deadlocks').length).toBeLessThanOrEqual(diagnosis.timeouts.deadlock);
  expect(all('deadlocks').length).toBeGreaterThan(0);

  const waitsFor = (txn, other, cycle) =>
    reports
      .find((report) => report.txn === txn)
      .conflicts.some(
        ({ from, to, blockers }) => from <= cycle && cycle <= to && blockers.some((b) => b.txn === other),
      );
  for (const { ring, cycle } of all('deadlocks'))
    for (const [n, txn] of ring.entries()) expect(waitsFor(txn, ring[(n + 1) % ring.length], cycle)).toBe(true);
});

it('draws a ring before each timeout that ends a deadlock, and none for a long wait', async () => {
  const inspection = inspectionOf(await runOf({ ...CONTENDED, waitQueueEntries: 16, txns: 12 }), 'compiled');
  const rings = [];
  for (
    let mark = await inspection.mark('timeout', 'next', 0);
    mark;
    mark = await inspection.mark('timeout', 'next', mark.cycle)
  ) {
    const { txns, edges } = (await inspection.frame({ cycle: mark.cycle - 1 }, { txn: mark.txn })).waitsFor;
    const { deadlocks } = await inspection.report(mark.txn);
    expect(txns[0]).toEqual(mark.txn);
    rings.push(edges.some(({ from, inRing }) => from === 0 && inRing));
    if (deadlocks.length > 0) expect(rings.at(-1)).toBe(true);
  }
  expect(new Set(rings).size).toBe(2);
});

it('names, for each grant that is out of order, an earlier Get that was still without one', async () => {
  const inspection = inspectionOf(await runOf({ ...CONTENDED, txns: 8, jitter: 3 }), 'compiled');
  const { bars } = await inspection.timeline(0, { from: 0, to: END.cycle });
  const reports = await Promise.all(bars.map(({ txn }) => inspection.report(txn)));
  const grants = reports.flatMap(({ exchanges }) => exchanges.filter(({ outOfOrder }) => outOfOrder));
  expect(grants.length).toBeGreaterThan(5);
  for (const { keys, to, overtaking } of grants) {
    const { first, second } = overtaking;
    expect([second.keys, second.cycles[3]]).toEqual([keys, to]);
    expect(first.cycles[0]).toBeLessThan(second.cycles[0]);
    if (first.answer === 'granted') expect(first.cycles[3]).toBeGreaterThan(to);
  }
});

it("has the report and the caveats of a plain run, with names for TPC-C's hottest keys", async () => {
  const input = { design: '2C2L-2A4T', warehouses: 1, txns: 10 };
  const run = await diagnose(input, { engine: 'compiled', threads: 1 });
  const { text, caveats } = await inspectionOf(await runOf(input)).runReport();
  expect(caveats).toEqual(run.caveats);
  expect(caveats.length).toBeGreaterThan(0);
  const plain = runReport({ ...run, caveats: [] }, [
    ...diagnosisLines(run.diagnosis, run.config),
    ...closingLines(run),
  ]);
  expect(text.split('\nEmulated')[0]).toBe(plain.split('\nEmulated')[0]);
  expect(text).toMatch(/hottest +warehouse \d+, /);
});
