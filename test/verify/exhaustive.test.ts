import { expect, it } from 'vitest';
import { MODE_NAMES } from '../../src/protocol/modes.js';
import { Coverage } from '../../src/verify/coverage.js';
import { allScenarios, taskOf } from '../../src/verify/exhaustive/scenarios.js';
import { checkExhaustively, Search } from '../../src/verify/exhaustive/search.js';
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
  const { agents, lockSide } = search.sidesOf(scenario);
  const queue = [[agents.map(({ firstLocal }) => firstLocal), [lockSide.start, lockSide.start]]];
  const seen = new Set([`${queue[0]}`]);
  const reach = (state) => seen.size < seen.add(`${state}`).size && queue.push(state);
  for (const [locals, locks] of queue) {
    for (const [agent, side] of agents.entries()) {
      for (const { to } of side.steps(locals[agent])) reach([locals.with(agent, to), locks]);
      for (const [link, [letter]] of side.locals.all[locals[agent]].outgoing.entries()) {
        if (letter === undefined) continue;
        const { to, responses } = lockSide.serve(locks[link], agent, letter);
        const next = locals.with(agent, side.pass(locals[agent], letter));
        for (const { agent, letter } of responses) next[agent] = agents[agent].pass(next[agent], letter);
        reach([next, locks.with(link, to)]);
      }
    }
  }
  return seen;
}

it.each(['together', 'apart'])('stands for exactly the states of a plain search, with the locks %s', async (layout) => {
  const scenario = system(['X a, X b', 'X b, X a'], layout);
  const search = new Search({});
  const [first, second] = search.sidesOf(scenario).agents;
  const meant = new Set();
  await search.explore(scenario, ({ views, locks }) => {
    for (const a of first.views.all[views[0]].locals) {
      for (const b of second.views.all[views[1]].locals) meant.add(`${[a, b, locks]}`);
    }
  });
  const plain = plainSearch(search, scenario);
  expect(plain.size).toBeGreaterThan(10 * search.states);
  expect(meant.size).toBe(plain.size);
  expect([...plain].filter((state) => !meant.has(state))).toEqual([]);
});

it('reaches a full wait queue, timeouts, and grants that cross them', async () => {
  const coverage = new Coverage();
  const report = await checkExhaustively({ coverage }, [system(['X a, X b', 'X b, X a', 'X a, X b'])]);
  expect(report.counterexample).toBeUndefined();
  const missed = Object.fromEntries(coverage.report().machines.map(({ name, missed }) => [name, missed]));
  expect(missed.responseReceiver).toEqual([]);
  expect(missed.slot.filter((id) => !/backingOff|allReleased\.0/.test(id))).toEqual([]);
  expect(missed.lockAgent.filter((id) => /^find(Empty|Waiter)/.test(id))).toEqual([]);
});

it.each(LOCK_VARIANTS)('lets every three modes meet on one lock with %o', (variant) => {
  const met = allScenarios()
    .filter((scenario) => scenario.variant === variant && scenario.agents.length === 3)
    .flatMap(({ agents, layout }) => {
      const locks = agents.flatMap(({ txns }) => taskOf(txns[0], layout));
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
