import { rmSync } from 'node:fs';
import { expect, it } from 'vitest';
import { ConflictObserver } from '../../src/analysis/diagnosis/conflict-observer.js';
import { diagnoseRun } from '../../src/emulation/diagnose.js';
import { emulateAndKeep } from '../../src/emulation/emulate.js';
import { openTrials, planTrials } from '../../src/emulation/trials.js';
import { diagnose, emulate, workloadFrom } from '../../src/index.js';
import { workloadFor } from '../../src/workloads/open-workload.js';
import { oneHotKey, unevenFiles } from '../analysis/diagnosis/traces.js';
import { CONTENDED, txn } from '../support/scenario.js';

const txns = () => Array.from({ length: 100 }, (_, n) => txn(`${n}`, `X ${2 * n}`, `X ${2 * n + 1}`));
const trialsOf = async (run) => openTrials(run, await workloadFor(run.config), {});

it('gives the same diagnosis, from the same budget, on every engine and thread count', async () => {
  const settings = { ...CONTENDED, txns: 15 };
  const [one, other] = [await diagnose(settings), await diagnose(settings, { engine: 'xstate', threads: 2 })];
  expect(one.diagnosis.advice).not.toBeNull();
  expect(other.diagnosis).toEqual(one.diagnosis);
  expect(planTrials(other)).toEqual(planTrials(one));
});

it('plans the work of a short run and its start, however long the run was', async () => {
  const run = await emulate({ txns: 10 });
  const budgetAt = (events) => {
    const agents = run.result.agents.map((agent) => ({ ...agent, committed: events / 3000 }));
    return planTrials({ ...run, host: { events }, result: { ...run.result, agents } }).budget;
  };
  for (const events of [1e4, 1e6, 3e6, 1e8, 1e10]) expect(budgetAt(events)).toBeLessThan(2.5e6);
});

it('takes the same share of each agent, so that a brief trial is as uneven as the run', async () => {
  const run = await emulate({ trace: unevenFiles(40_000) });
  const { whole, before } = await trialsOf(run);
  expect(whole).toBe(false);
  expect(before.txns.total).toBeLessThan(run.result.txns.total / 2);
  expect(before.overallTxnPerSecond / run.result.overallTxnPerSecond).toBeCloseTo(1, 1);
});

it('ends a trial that a change makes endless, and starts no other', async () => {
  const trials = await trialsOf(await emulate({ trace: oneHotKey(400) }));
  expect(await trials.run({ policy: 'no-wait', retries: 1000, backoffCycles: 1 })).toBeUndefined();
  expect(await trials.run({ slots: 2 })).toBeUndefined();
});

it("tries changes on an array, unseen by the run's observers, and never reads a generator again", async () => {
  let begun = 0;
  const observers = [{ kinds: ['begin'], next: () => begun++ }];
  expect((await diagnose({}, { workload: workloadFrom(txns()), observers })).diagnosis.advice).not.toBeNull();
  expect(begun).toBe(100);
  const { result, diagnosis } = await diagnose({}, { workload: workloadFrom(txns().values()) });
  expect(result.txns.committed).toBe(100);
  expect(diagnosis).toMatchObject({ advice: null, noAdvice: expect.stringContaining('can be read only once') });
});

it('keeps the diagnosis where the trace has gone since the run, but not where the caller gives up', async () => {
  const trace = unevenFiles();
  const kept = await emulateAndKeep({ trace }, {});
  const { findings } = new ConflictObserver(kept.run.config);
  await expect(diagnoseRun(kept, findings, { signal: AbortSignal.abort(new Error('enough')) })).rejects.toThrow(
    'enough',
  );
  rmSync(trace[0], { recursive: true });
  expect((await diagnoseRun(kept, findings)).noAdvice).toMatch(/^No change could be tried: .*no such file/);
});
