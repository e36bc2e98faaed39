import { expect, it } from 'vitest';
import { MODE_NAMES } from '../../src/protocol/modes.js';
import { Coverage } from '../../src/verify/coverage.js';
import { AcceleratorSystems } from '../../src/verify/exhaustive/accelerator-systems.js';
import { checkExhaustively, explore } from '../../src/verify/exhaustive/check-exhaustively.js';
import { allScenarios, clusterScenarios, lockingScenarios, requestsOf } from '../../src/verify/exhaustive/scenarios.js';
import { providing, rewiring } from '../../src/verify/faults/fault.js';
import { faultNamed } from '../../src/verify/faults/faults.js';
import { LOCK_VARIANTS, PAPER } from '../../src/verify/variants.js';

const system = (txns: string[], layout = 'together') => ({
  variant: PAPER,
  layout,
  agents: txns.map((txn) => ({ slots: 1, retries: 0, txns: [txn] })),
});

/** Takes one step of one part at a time, in every order, with no views. */
function plainSearch(search, scenario): Set<string> {
  const { agents, sites } = search.sidesOf(scenario);
  const queue = [[agents.map(({ firstLocal }) => firstLocal), sites.map(({ start }) => start)]];
  const seen = new Set([`${queue[0]}`]);
  const reach = (state) => seen.size < seen.add(`${state}`).size && queue.push(state);
  for (const [locals, locks] of queue) {
    const deliver = (from, link, { to, responses }) => {
      const next = [...from];
      for (const { agent, numbered } of responses) next[agent] = agents[agent].pass(next[agent], numbered);
      reach([next, locks.with(link, to)]);
    };
    for (const [link, site] of sites.entries()) for (const step of site.steps(locks[link])) deliver(locals, link, step);
    for (const [agent, side] of agents.entries()) {
      for (const { to } of side.steps(locals[agent])) reach([locals.with(agent, to), locks]);
      for (const [link, [numbered]] of side.locals.all[locals[agent]].outgoing.entries()) {
        if (numbered === undefined) continue;
        const served = sites[link].serve(locks[link], agent, numbered);
        deliver(locals.with(agent, side.pass(locals[agent], numbered)), link, served);
      }
    }
  }
  return seen;
}

const DEADLOCK = ['X a, X b', 'X b, X a'];
const ACROSS_NODES = {
  ...system([], 'nodes'),
  commitProtocol: 'two-phase',
  agents: ['X a, X b', 'S b'].map((txn) => ({ slots: 1, retries: 0, txns: [txn], node: 0 })),
};

it.each([system(DEADLOCK), system(DEADLOCK, 'apart'), ACROSS_NODES])(
  'stands for exactly the states of a plain search, in the layout $layout',
  async (scenario) => {
    const search = new AcceleratorSystems({});
    const [first, second] = search.sidesOf(scenario).agents;
    const meant = new Set();
    const counts = { states: 0, transitions: 0 };
    const flawOf = ({ views, locks }) => {
      for (const a of first.views.all[views[0]].locals) {
        for (const b of second.views.all[views[1]].locals) meant.add(`${[a, b, locks]}`);
      }
    };
    await explore({ ...search.systemOf(scenario), flawOf }, counts, {});
    const plain = plainSearch(search, scenario);
    expect(plain.size).toBeGreaterThan(10 * counts.states);
    expect(meant.size).toBe(plain.size);
    expect([...plain].filter((state) => !meant.has(state))).toEqual([]);
  },
);

it('reaches a full wait queue, timeouts, and grants that cross them', async () => {
  const coverage = new Coverage();
  const report = await checkExhaustively({ coverage }, [system(['X a, X b', 'X b, X a', 'X a, X b'])]);
  expect(report.counterexample).toBeUndefined();
  const missed = Object.fromEntries(coverage.report().machines.map(({ name, missed }) => [name, missed]));
  expect(missed.responseReceiver).toEqual([]);
  expect(missed.slot.filter((id) => !/backingOff|allReleased\.0/.test(id))).toEqual([]);
  expect(missed.lockAgent.filter((id) => /^find(Empty|Waiter)/.test(id))).toEqual([]);
});

it.each([
  ['two-phase', ['timeoutCrossesGrant', 'noVote', 'abortCrossesPrepare']],
  ['one-phase', ['timeoutCrossesGrant']],
])('reaches the races across nodes under %s commit', async (protocol, races) => {
  const coverage = new Coverage();
  const scenarios = clusterScenarios()
    .filter((it) => it.commitProtocol === protocol && it.variant === PAPER)
    .slice(0, 6);
  const report = await checkExhaustively({ coverage }, scenarios);
  expect(report.counterexample).toBeUndefined();
  expect(report.races).toEqual(races);
  if (protocol === 'one-phase') return;
  const missed = Object.fromEntries(coverage.report().machines.map(({ name, missed }) => [name, missed]));
  expect(missed.coordinator).toEqual([]);
});

it('reaches an Abort while the Prepare before it is still on its way', async () => {
  const scenario = clusterScenarios().find(({ agents }) => agents[0].node === 2 && agents[1].node === 0);
  const search = new AcceleratorSystems({});
  await explore(search.systemOf(scenario), { states: 0, transitions: 0 }, {});
  const links = search.sidesOf(scenario).agents[0].locals.all.flatMap(({ outgoing }) => outgoing);
  expect(
    links.map((link) => link.map((numbered) => search.numberedMessages.all[numbered].message.kind).join()),
  ).toContain('prepare,abort');
});

it('reports no race on one node', async () => {
  expect((await checkExhaustively({}, [system(DEADLOCK)])).races).toEqual([]);
});

it.each([
  ['data is not written on this node', faultNamed('release-data-dropped').machines],
  ['grant leaves before its data is read', faultNamed('grant-before-data').machines],
  ['Remote Agent or Lock Agent is not empty', faultNamed('abort-keeps-prepared').machines],
  ['before every participant has the decision', faultNamed('one-participant-informed').machines],
  [
    'Commit is sent for a transaction that does not',
    providing('coordinator', () => ({ guards: { transactionAborted: () => false } })),
  ],
  [
    "wound hits the slot's next attempt",
    rewiring('remoteAgent', ({ toNetwork }) => ({
      toNetwork: {
        send(message, notBefore) {
          toNetwork.send(message, notBefore);
          if (message.kind === 'released') toNetwork.send({ ...message, kind: 'wounded' }, notBefore);
        },
      },
    })),
  ],
  ['before its decision is logged', rewiring('coordinator', () => ({ log: () => 1 }))],
  [
    'Data is written twice',
    providing('remoteAgent', ({ hbm, prepared }) => ({
      actions: {
        holdPrepared: ({ context: { message } }) => {
          prepared.hold(message);
          hbm.start('write', message, message.index);
        },
      },
    })),
  ],
])('can find across nodes: %s', async (message, swapped) => {
  const { counterexample } = await checkExhaustively({ swapped }, clusterScenarios());
  expect(counterexample.message).toContain(message);
});

it.each(LOCK_VARIANTS)('lets every three modes meet on one lock with %o', (variant) => {
  const met = allScenarios()
    .filter((scenario) => scenario.variant === variant && scenario.agents.length === 3)
    .flatMap(({ agents, layout }) => {
      const locks = agents.flatMap(({ txns }) => requestsOf(txns[0], layout));
      return locks.map(({ place }) => locks.filter((lock) => lock.place === place).map(({ mode }) => mode));
    });
  const triples = MODE_NAMES.flatMap((a) => MODE_NAMES.flatMap((b) => MODE_NAMES.map((c) => [a, b, c])));
  // Under wait-die it matters which transaction has which mode.
  const named = (all) => new Set(all.map((modes) => `${variant.policy === 'wait-die' ? modes : modes.toSorted()}`));
  expect(named(met)).toEqual(named(triples));
});

it.each([
  ['S and IX are held at once|IX and S are held at once', faultNamed('wrong-compatibility-cell').machines],
  ['not answered', providing('lockAgent', () => ({ actions: { sendResponse: () => {} } }))],
  ['Lock Agent hangs', providing('lockAgent', () => ({ actions: { prepareResponse: () => {} } }))],
  ['Release is sent before the commit ends|commit is declared over', faultNamed('release-before-commit-ends').machines],
  ['names the wrong lock', providing('releaseSender', () => ({ actions: { nextLock: () => {} } }))],
  [
    'wrongly counted as committed',
    rewiring('slot', ({ tally }) => ({
      tally: { attemptEnded: (slot, _, attempt, last) => tally.attemptEnded(slot, 'committed', attempt, last) },
    })),
  ],
  [
    'Lock Agent is not empty',
    providing('lockAgent', ({ table }) => ({
      actions: {
        removeOwner: ({ context: { entry } }) => {
          table.removeOwner(entry);
          table.write(1, table.mode(1), 1, table.head(1));
        },
      },
    })),
  ],
])('can find: %s', async (message, swapped) => {
  const txns = message.includes('wrong lock') ? ['S a, S b'] : ['S a', 'IX a'];
  const { counterexample } = await checkExhaustively({ swapped }, [system(txns)]);
  expect(counterexample.message).toMatch(new RegExp(message));
});

it.each(['wound-wait', 'ordered'])('owes it to %s that a system with the timer off cannot deadlock', async (way) => {
  const scenario = lockingScenarios().find(({ variant, timerOff }) => timerOff && Object.values(variant).includes(way));
  expect((await checkExhaustively({}, [scenario])).counterexample).toBeUndefined();
  const { counterexample } = await checkExhaustively({}, [{ ...scenario, variant: PAPER }]);
  expect(counterexample.message).toBe('Nothing more can happen, but not every transaction has ended.');
});
