import { expect, it } from 'vitest';
import { RunList, scenarioNamed } from '../../../src/inspector/runs/run-list.js';
import { scenarioRun } from '../../../src/inspector/runs/scenarios.js';
import { inspectionOf, runOf } from '../runs.js';

// Each test holds a scenario to what its two lines of explanation say.

async function reportsOf(id) {
  const inspection = inspectionOf(await scenarioRun(scenarioNamed(id)));
  const { bars } = await inspection.timeline(0, { from: 0, to: 1e6 });
  return Object.fromEntries(await Promise.all(bars.map(async ({ txn }) => [txn.id, await inspection.report(txn)])));
}

const only = ({ exchanges }, ...kinds) => exchanges.filter(({ kind }) => kinds.includes(kind));
const blocker = (id, more = {}) => ({ txn: { id }, ...more });

it('names in the header what was set, and nothing that only follows', async () => {
  const runs = new RunList(await runOf({ txns: 1 }), 'compiled');
  const changed = async (run) =>
    (await runs.answer('outline', new URLSearchParams({ run }), new AbortController().signal)).changed;
  expect(await changed('wound')).toEqual(expect.arrayContaining(['policy=wound-wait', 'retries=3']));
  expect(await changed('wound?design=2A1T&policy=no-wait')).toEqual(['policy=no-wait']);
  expect(await changed('typed?platform=cpu&typed=txn,key,mode%0A1,a,X')).toEqual(['platform=cpu']);
  await runs.close();
});

it('pipeline: no conflict, one read and one write', async () => {
  const { T1 } = await reportsOf('pipeline');
  expect(T1).toMatchObject({ outcomes: ['committed'], conflicts: [] });
  expect(only(T1, 'get')[1].from).toBeLessThan(only(T1, 'granted')[0].to);
  expect(only(T1, 'read', 'write')).toMatchObject([
    { kind: 'read', keys: ['2'] },
    { kind: 'write', keys: ['3'] },
  ]);
});

it('out-of-order: the grants for 2 and 3 overtake that for 1', async () => {
  const { T2 } = await reportsOf('out-of-order');
  expect(only(T2, 'granted').map(({ keys, outOfOrder }) => `${keys} ${outOfOrder}`)).toEqual([
    '2 true',
    '3 true',
    '1 false',
  ]);
  expect(T2).toMatchObject({ outcomes: ['committed'], conflicts: [{ keys: ['1'], blockers: [blocker('T1')] }] });
});

it('deadlock: T1 times out in a ring, and T2 commits', async () => {
  const { T1, T2 } = await reportsOf('deadlock');
  expect(T1).toMatchObject({ outcomes: ['timedOut'], deadlocks: [{ ring: [{ id: 'T1' }, { id: 'T2' }] }] });
  expect(T1.conflicts).toMatchObject([
    { keys: ['2'], ending: 'withdrawn', blockers: [blocker('T2', { sameKey: true })] },
  ]);
  expect(T2).toMatchObject({ outcomes: ['committed'], conflicts: [{ keys: ['1'], ending: 'granted' }] });
});

it('false-conflict: two keys at entry 3', async () => {
  const { T2 } = await reportsOf('false-conflict');
  expect(T2.conflicts).toMatchObject([
    { keys: ['11'], entry: 3, blockers: [blocker('T1', { keys: ['3'], sameKey: false })] },
  ]);
});

it('full-queue: two wait and the fourth is denied', async () => {
  const reports = await reportsOf('full-queue');
  const endings = ['T1', 'T2', 'T3', 'T4'].map((id) => reports[id].conflicts[0]?.ending);
  expect(endings).toEqual([undefined, 'granted', 'granted', 'deniedForRoom']);
  expect(reports.T4.outcomes).toEqual(['denied']);
});

it('wait-die: the older waits, and the younger is denied and tries again', async () => {
  const { T1, T2 } = await reportsOf('wait-die');
  expect(T1).toMatchObject({ outcomes: ['committed'], conflicts: [{ ending: 'granted' }] });
  expect(T2.conflicts[0].ending).toBe('deniedByPolicy');
  expect(T2.outcomes.at(-1)).toBe('committed');
  expect(T2.phases.map(({ state }) => state)).toContain('backingOff');
});

it('wound: the older waits and wounds, and the younger tries again', async () => {
  const { T1, T2 } = await reportsOf('wound');
  expect(T1).toMatchObject({ outcomes: ['committed'], conflicts: [{ keys: ['2'], ending: 'granted' }] });
  expect(only(T2, 'wounded')).toMatchObject([{ keys: ['2'], mode: 'X' }]);
  expect(T2).toMatchObject({ outcomes: ['denied', 'committed'], wounds: [{ attempt: 1, by: { id: 'T1' } }] });
});

it('tells a wound that came too late from one that aborted', async () => {
  const scenario = scenarioNamed('wound');
  const [[T1], [T2]] = scenario.agents;
  const inspection = inspectionOf(
    await scenarioRun({ ...scenario, agents: [[T1], [{ ...T2, locks: [T2.locks[0]] }]] }),
  );
  const { cycle, txn } = await inspection.mark('denial', 'next', 0);
  expect(await inspection.report(txn)).toMatchObject({ outcomes: ['committed'], wounds: [], lateWound: cycle });
  expect((await reportsOf('wound')).T2.lateWound).toBeNull();
});

it('upgrade-deadlock: each upgrade waits for the other, T1 times out, and T2 commits', async () => {
  const { T1, T2 } = await reportsOf('upgrade-deadlock');
  expect(T1).toMatchObject({ outcomes: ['timedOut'], deadlocks: [{ ring: [{ id: 'T1' }, { id: 'T2' }] }] });
  expect(T1.conflicts).toMatchObject([{ mode: 'X', ending: 'withdrawn', blockers: [blocker('T2', { mode: 'S' })] }]);
  expect(only(T1, 'get').map(({ upgrade }) => upgrade)).toEqual([undefined, true]);
  expect(T1.exchanges.map(({ kind, mode }) => `${kind} ${mode}`).join(', ')).toBe(
    'get S, granted S, get X, waiting X, abortRelease S, released S',
  );
  expect(T2).toMatchObject({ outcomes: ['committed'], conflicts: [{ mode: 'X', ending: 'granted' }] });
});

it('fair: a reader waits behind a writer', async () => {
  const { T3 } = await reportsOf('fair');
  expect(T3.conflicts).toMatchObject([
    { mode: 'S', blockers: [blocker('T1', { mode: 'S' }), blocker('T2', { mode: 'X' })] },
  ]);
});

it('overlap: four accesses are in flight at once', async () => {
  const accesses = only((await reportsOf('overlap')).T1, 'read', 'write');
  expect(accesses.filter(({ from }) => from < accesses[0].to)).toHaveLength(4);
});

it('two-phase-commit: Prepares, logs, votes, the decision, and writes before the Releases', async () => {
  const { T1 } = await reportsOf('two-phase-commit');
  expect(T1.outcomes).toEqual(['committed']);
  const steps = (node) =>
    only(T1, 'prepare', 'log', 'yes', 'commit', 'write', 'released').flatMap((it) => (it.node === node ? it.kind : []));
  expect(steps(0)).toEqual(['log', 'write', 'released']);
  for (const node of [1, 2]) expect(steps(node)).toEqual(['prepare', 'log', 'yes', 'commit', 'write', 'released']);
  for (const { node, to } of only(T1, 'write'))
    expect(only(T1, 'release').find((release) => release.node === node).to).toBeGreaterThanOrEqual(to);
});

it('no-vote: N2 has no room for T2, which writes nowhere', async () => {
  const { T1, T2 } = await reportsOf('no-vote');
  expect(T1.outcomes).toEqual(['committed']);
  expect(T2).toMatchObject({ outcomes: ['denied'], conflicts: [], noVotes: [{ node: 2 }] });
  expect(only(T2, 'write')).toEqual([]);
});

it('deadlock-across-nodes: each waits on the other node; T1 times out, and T2 commits', async () => {
  const { T1, T2 } = await reportsOf('deadlock-across-nodes');
  expect(T1).toMatchObject({ outcomes: ['timedOut'], deadlocks: [{ ring: [{ id: 'T1' }, { id: 'T2' }] }] });
  expect(T1.conflicts).toMatchObject([{ lockAgent: 'N1.C0.L0', ending: 'withdrawn' }]);
  expect(T2).toMatchObject({ outcomes: ['committed'], conflicts: [{ lockAgent: 'N0.C0.L0', ending: 'granted' }] });
});

it('baseline: one Get at a time, a vote at both servers, and one End for each', async () => {
  const { T1, T2 } = await reportsOf('baseline');
  expect(
    T1.exchanges.map(({ kind, lockAgent }) => (/read|write/.test(kind) ? kind : `${kind} ${lockAgent}`)).join(', '),
  ).toBe(
    'get S1, granted S1, get S0, granted S0, get S0, granted S0, read, write, ' +
      'prepare S1, prepare S0, yes S1, yes S0, commit S1, commit S0, released S1, released S0',
  );
  expect(T2.conflicts).toMatchObject([{ lockAgent: 'S1', keys: ['1'], ending: 'granted', blockers: [blocker('T1')] }]);
});
