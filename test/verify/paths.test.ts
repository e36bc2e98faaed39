import { expect, it } from 'vitest';
import { MACHINES } from '../../src/machines/machines.js';
import { InputError } from '../../src/protocol/errors.js';
import { Coverage } from '../../src/verify/coverage.js';
import { lockSuites } from '../../src/verify/paths/lock-suites.js';
import { DISTRIBUTED_SUITES, PIPELINE_SUITES, pipelineDriver } from '../../src/verify/paths/pipeline-suites.js';
import { realLockAgent } from '../../src/verify/paths/real-lock-agent.js';
import { checkLockManager } from '../../src/verify/testing.js';
import { PAPER } from '../../src/verify/variants.js';

it('takes every transition of a specification, on paths that hang together', async () => {
  for (const { suite } of [...lockSuites(PAPER), ...PIPELINE_SUITES, ...DISTRIBUTED_SUITES]) {
    const { graph, paths } = await suite.generate();
    expect(new Set(paths.flat()).size).toBe(graph.states.flat().length);
    expect(paths.every((path) => path.every(({ from }, n) => from === (path[n - 1]?.to ?? 0)))).toBe(true);
  }
});

it('names the transitions that were never taken', async () => {
  const coverage = new Coverage();
  const [{ suite, settings }] = PIPELINE_SUITES;
  await suite.check(pipelineDriver({ coverage }, 'compiled', settings));
  const { covered, transitions, states, statesCovered, machines } = coverage.report();
  expect(machines).toHaveLength(Object.keys(MACHINES).length - 1);
  expect(machines.find(({ name }) => name === 'taskLoader').missed).toContain('readBursts.tick.0');
  expect(covered).toBeLessThan(transitions);
  expect(statesCovered).toBeLessThan(states);
});

/** The real Lock Agent, with its responses passed through a function. */
function altered(change) {
  const factories = new Map();
  return async (config) => {
    if (!factories.has(config)) factories.set(config, realLockAgent({}, 'compiled', config));
    const manager = await factories.get(config)(config);
    return { request: (request) => change(manager.request(request)) };
  };
}

it('passes a lock manager that answers later, and gives no cycles', async () => {
  const untimed = altered(async (responses) => responses.map(({ cycles: _, ...rest }) => rest));
  const { paths, requests } = await checkLockManager(untimed, { policy: 'no-wait' });
  expect(requests).toBeGreaterThan(paths);
});

it.each([
  ['a late response', (all) => all.map((one) => ({ ...one, cycles: 4 })), /in cycle 3; got .* in cycle 4/],
  ['the wrong transaction', (all) => all.map((one) => ({ ...one, txn: 9 })), /got Granted NL to T9/],
  ['the wrong entry', (all) => all.map((one) => ({ ...one, entry: 9 })), /got .* for entry 9/],
  ['the wrong mode', (all) => all.map((one) => ({ ...one, mode: 'X' })), /got Granted X/],
  ['a misspelt kind', (all) => all.map((one) => ({ ...one, kind: 'grant' })), /got "grant"/],
  ['a response too many', (all) => [...all, ...all], /got Granted .*, then Granted/],
  ['silence', () => [], /got nothing/],
  ['no list', ([first]) => first, /Expected a list of responses/],
  ['an error', () => Promise.reject(new Error('the simulator died')), /Get NL\nIt fails: the simulator died/],
])('fails a lock manager for %s', async (_, change, message) => {
  await expect(checkLockManager(altered(change))).rejects.toThrow(message);
});

it.each([{ policy: 'no-wait' }, { policy: 'wait-die' }, { queueOrder: 'fair' }])(
  "tells the paper's design from %o",
  async (variant) => {
    const paper = (config) => realLockAgent({}, 'compiled', { ...config, ...PAPER })(config);
    await expect(checkLockManager(paper, variant)).rejects.toThrow(
      /Expected (Aborted|Waiting) .*; got (Waiting|Granted)/,
    );
  },
);

it.each([
  [{}, {}],
  [() => {}, { policy: 'wound-wait' }],
  [() => {}, { slots: 2 }],
])('refuses the arguments %o and %o', async (create, variant) => {
  await expect(checkLockManager(create, variant)).rejects.toThrow(InputError);
});
