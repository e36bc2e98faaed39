import { expect, it } from 'vitest';
import { HistoryChecker } from '../../../src/analysis/check/history-checker.js';
import { checkLines } from '../../../src/emulation/report/check.js';
import { resolveSettings } from '../../../src/protocol/resolve-settings.js';
import { runCluster } from '../../support/cluster.js';

/** A real run's events, which a test then falsifies. Key k lives on node k mod 3. */
async function recorded(lists, given = {}) {
  const settings = resolveSettings({ design: '3N-1C1L-1A1T', keysPerPartition: 1, network: 'cxl', ...given });
  const events = [];
  const { kinds } = new HistoryChecker(settings);
  await runCluster(settings, lists, { observers: [{ kinds, next: (event) => events.push(structuredClone(event)) }] });
  const check = (change = (event) => event) => {
    const checker = new HistoryChecker(settings);
    const changed = structuredClone(events).flatMap(change);
    for (const event of changed.sort((a, b) => a.cycle - b.cycle)) checker.next(event);
    return checker.finish();
  };
  return { events, check };
}

const RUNS = {
  voting: () => recorded([['0X 1X 2X']]),
  onePhase: () => recorded([['0X 1X']], { commitProtocol: 'one-phase' }),
  reading: () => recorded([['1S']]),
  refused: () => recorded([['0X 2X'], ['1X 5X']], { prepareSlots: 1 }),
};

const step = (event, kind, which = 'taken') =>
  event.kind === 'twoPhase' && event.step === which && event.message.kind === kind;
const remote = (event) => event.kind === 'access' && event.remote;
const logOn = (node) => (event) => event.kind === 'log' && event.node === node;
const where = (test, change) => (event) => (test(event) ? change(event) : event);
const without = (test) => where(test, () => []);
const slower = (test) => where(test, (event) => ({ ...event, doneAt: event.doneAt + 5000 }));
const turned = (from, to, which) =>
  where(
    (event) => step(event, from, which),
    (event) => ({ ...event, message: { ...event.message, kind: to } }),
  );

it.each(Object.keys(RUNS))('passes the true history of the run %s', async (name) => {
  const { events, check } = await RUNS[name]();
  expect(check().violations).toEqual([]);
  expect(events.some((event) => step(event, 'no'))).toBe(name === 'refused');
});

it.each([
  ['atomicity', /commits without a yes from node 1/, 'voting', without((event) => step(event, 'yes'))],
  ['atomicity', /commits without a yes from node 1/, 'voting', turned('yes', 'no')],
  ['atomicity', /a yes from node 2 before its log is written/, 'voting', slower(logOn(2))],
  ['atomicity', /a yes from node 1 before its log is written/, 'voting', without(logOn(1))],
  ['atomicity', /commits before its decision is logged/, 'voting', slower(logOn(0))],
  ['atomicity', /commits before its decision is logged/, 'voting', without(logOn(0))],
  ['atomicity', /sends Abort though it commits/, 'voting', turned('commit', 'abort', 'sent')],
  ['atomicity', /sends Commit though it does not commit/, 'refused', turned('abort', 'commit', 'sent')],
  [
    'atomicity',
    /misses or repeats an access under N2/,
    'voting',
    without((event) => remote(event) && event.index === 2),
  ],
  ['atomicity', /misses or repeats an access under N1/, 'onePhase', without(remote)],
  ['atomicity', /misses or repeats an access under N1/, 'onePhase', where(remote, (event) => [event, event])],
  [
    'atomicity',
    /writes on node 2 though it does not commit/,
    'refused',
    where(
      (event) => step(event, 'no', 'sent'),
      (event) => [
        event,
        { ...event.message, kind: 'access', cycle: event.cycle, write: true, remote: true, doneAt: event.cycle },
      ],
    ),
  ],
  ['writeBeforeRelease', /loses N1.* while its write lasts/, 'voting', slower(remote)],
  ['writeBeforeRelease', /loses N1.* while its write lasts/, 'onePhase', slower(remote)],
  [
    'writeBeforeRelease',
    /writes under N1.* after its release/,
    'onePhase',
    where(remote, (event) => ({ ...event, cycle: event.doneAt + 20, doneAt: event.doneAt + 21 })),
  ],
  ['protocol', /has the data of N1.* before it is read/, 'reading', slower(remote)],
  [
    'grantBarrier',
    /accesses data under N1.* before its grant/,
    'reading',
    where(remote, (event) => ({ ...event, cycle: event.cycle - 20 })),
  ],
])('finds %s: %s in the run %s', async (rule, message, name, change) => {
  const { violations } = (await RUNS[name]()).check(change);
  expect(violations).toMatchObject([{ rule, message: expect.stringMatching(message) }]);
  expect(violations[0].steps.length).toBeGreaterThan(0);
});

it('names the rules across nodes only where there are several', async () => {
  const report = (await RUNS.voting()).check();
  const said = (nodes) => checkLines(report, nodes).join(' ').replace(/\s+/g, ' ');
  expect(said(3)).toContain('writes on all nodes or on none, no lock released before its write');
  expect(said(1)).toMatch(/serializable$/);
});
