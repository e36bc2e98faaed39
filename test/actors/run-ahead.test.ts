import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import grantAll from '../../examples/machines/grant-all.ts';
import { UnitClock } from '../../src/actors/wiring/unit-clock.js';
import { emulate } from '../../src/emulation/emulate.js';
import { extend } from '../../src/machines/extend.js';
import { MACHINES } from '../../src/machines/machines.js';
import { EVENT_KINDS } from '../../src/protocol/observed.js';
import { UNWOUNDING_POLICIES } from '../../src/verify/variants.js';
import { verify } from '../../src/verify/verify.js';

const INSIDE = ['transition', 'sample', 'queue', 'serve', 'receive', 'access'];
const OUTSIDE = EVENT_KINDS.filter((kind) => !INSIDE.includes(kind));

const between = (min, max) => fc.integer({ min, max });
const mostly = (usual, rare) => fc.oneof({ arbitrary: usual, weight: 7 }, { arbitrary: rare, weight: 1 });

/** Long bursts, since `verify` has only short transactions, and delays that reach beyond the kernel's wheel. */
const design = fc.record({
  workload: mostly(fc.constant('ycsb'), fc.constant('tpcc')),
  nodes: mostly(fc.constant(1), between(2, 3)),
  channels: between(1, 4),
  lockAgents: between(1, 4),
  txnAgents: between(1, 6),
  slots: between(1, 6),
  txns: fc.constant(6),
  ycsbKeys: fc.constantFrom(40, 300, 100_000),
  ycsbLocksPerTxn: between(1, 40),
  waitQueueEntries: fc.constantFrom(2, 16, 4096),
  timeoutCycles: fc.oneof(between(1, 60), between(60, 3000)),
  policy: fc.constantFrom('wait', 'wound-wait', ...UNWOUNDING_POLICIES),
  acquire: mostly(fc.constant('parallel'), fc.constantFrom('ordered', 'interactive')),
  retries: between(0, 2),
  backoffCycles: between(1, 30),
  memoryLatencyNs: between(0, 300),
  loadCyclesPerLock: between(1, 6),
  sendCycles: mostly(between(1, 3), between(1, 200)),
  receiveCycles: mostly(between(1, 5), between(1, 200)),
  linkCycles: mostly(between(2, 6), between(2, 300)),
  queueDepth: between(1, 8),
  responseQueueDepth: fc.oneof(between(1, 10), fc.constant(64)),
  outstandingAccesses: fc.constantFrom(1, 4),
  hbmPort: fc.constantFrom('reordering', 'plain'),
  jitter: mostly(fc.constant(null), between(0, 9)),
  seed: between(1, 1000),
});

async function watched(settings, kinds, options = {}) {
  const events = [];
  const next = (event) => OUTSIDE.includes(event.kind) && events.push(JSON.stringify(event));
  const { result, host } = await emulate(settings, { threads: 1, observers: [{ kinds, next }], ...options });
  return { result, taken: host.events, events: events.join('\n') };
}

const IN_STEP = [...OUTSIDE, 'sample'];

async function sameInStep(designs, numRuns, options) {
  const property = fc.asyncProperty(designs, async (settings) => {
    expect(await watched(settings, OUTSIDE, options)).toEqual(await watched(settings, IN_STEP, options));
  });
  await fc.assert(property, { seed: 1, numRuns, unbiased: true, endOnFailure: true });
}

const DESIGNS = Number(process.env.RANDOM_DESIGNS ?? 100);

const lockAgentWith = (extension) => ({
  lockAgent: (ports) => extend(MACHINES.lockAgent(ports), extension(ports)),
});

it(
  'changes no result, no count of events, and nothing that an observer sees',
  () => sameInStep(design, DESIGNS),
  3_600_000,
);

describe("a user's Lock Agent", () => {
  const small = design.map((settings) => ({ ...settings, workload: 'ycsb', txnAgents: 2, txns: 3 }));
  const extensions = {
    'has a state of its own': () => ({
      first: { waitRequest: { request: { target: 'decode', actions: 'latchRequest' } } },
      states: { decode: { tags: 'ownMemory', entry: 'accessWaitQueue', on: { tick: 'readLockTable' } } },
    }),
    'has a timer running in a tagged state': () => ({
      states: {
        insertWaiter: {
          tags: 'ownMemory',
          entry: ['readTable'],
          after: { 1: { target: 'respond', actions: ['admit', 'linkWaiter', 'answerWaiting'] } },
          on: { tick: { target: 'respond', actions: ['countDeniedAsOwner', 'answerAborted'] } },
        },
      },
    }),
  };

  it.each(Object.keys(extensions))(
    'gives the same ahead as in step, if it %s',
    (name) => {
      const machines = lockAgentWith(() => ({ tags: 'runsAhead', ...extensions[name]() }));
      return sameInStep(small, DESIGNS / 10, { machines, check: false });
    },
    3_600_000,
  );

  /** It answers from the state that reads the table, which ours has tagged. */
  const answersEarly = (tags) =>
    lockAgentWith(({ output }) => ({
      tags,
      guards: { mayAnswerAtOnce: ({ context }) => context.request.kind === 'release' && output.hasRoom() },
      first: {
        readLockTable: {
          tick: {
            guard: 'mayAnswerAtOnce',
            target: 'waitRequest',
            actions: ['removeOwner', 'answerReleased', 'sendResponse'],
          },
        },
      },
    }));
  const alone = { design: '1C1L-1A1T', txns: 2 };
  const FALSE_TAG = /state readLockTable: It uses its output, which a state with the tag ownMemory may not do/;

  it('may make our tags false, as long as it does not claim them', async () => {
    expect((await emulate(alone, { machines: answersEarly([]) })).check.ok).toBe(true);
  });

  it.each([
    ['compiled', []],
    ['compiled', ['transition']],
    ['xstate', []],
  ])('is refused for a false tag on %s, with observers of %j', async (engine, kinds) => {
    const options = { engine, machines: answersEarly('runsAhead'), observers: [{ kinds, next() {} }] };
    await expect(emulate(alone, options)).rejects.toThrow(FALSE_TAG);
  });

  it.each([
    ['work', ({ clock }) => ({ actions: { prepareResponse: () => clock.work(0) } })],
    ['a timer', () => ({ states: { respond: { after: { 0: { target: 'waitRequest', actions: 'sendResponse' } } } } })],
  ])('is refused for %s of 0 cycles that a tagged state starts', async (_, changes) => {
    const machines = lockAgentWith((ports) => ({ tags: 'runsAhead', ...changes(ports) }));
    for (const engine of ['compiled', 'xstate']) {
      await expect(emulate(alone, { engine, machines })).rejects.toThrow(
        /readLockTable: It starts a delay of 0 cycles/,
      );
    }
  });

  it('keeps true tags under the charts that extend it', () => {
    const machines = { lockAgent: (ports) => extend(grantAll.lockAgent(ports), { tags: 'runsAhead' }) };
    const extended = small.map((settings) => ({ ...settings, policy: 'wound-wait', acquire: 'interactive' }));
    return sameInStep(extended, 5, { machines });
  });

  it('fails verify for a false tag', async () => {
    const { failures } = await verify({ machines: answersEarly('runsAhead'), only: 'random', seed: 1, runs: 5 });
    expect(failures[0].message).toMatch(FALSE_TAG);
  });
});

it.each([
  ['getSender', { tags: 'runsAhead' }, 'only a Lock Agent can run ahead'],
  ['lockAgent', { tags: 'runAhead' }, 'Did you mean runsAhead?'],
  ['lockAgent', { tags: 'ownMemory' }, 'Add the tag runsAhead'],
  ['lockAgent', { tags: true }, 'A tag is a string'],
  ['lockAgent', { states: { stalled: { tags: 'runsAhead' } } }, "belongs on the chart's root"],
])('warns of a tag without effect in a %s with %j', async (name, changes, hint) => {
  const warnings = [];
  const machines = { [name]: (ports) => extend(MACHINES[name](ports), changes) };
  await emulate({ design: '1C1L-1A1T', txns: 1 }, { machines, onWarning: (text) => warnings.push(text) });
  expect(warnings).toEqual([expect.stringContaining(hint)]);
});

it('is done by each unit that nobody looks into, and whose chart is known to allow it', async () => {
  const spy = vi.spyOn(UnitClock.prototype, 'tickAhead');
  const ahead = async (options) => {
    spy.mockClear();
    await emulate({ txns: 2 }, { check: false, ...options });
    const kinds = spy.mock.contexts.map((clock) => clock.handle.machine.id);
    return [...new Set(kinds)].sort();
  };
  const ALL = ['commitController', 'lockAgent', 'responseReceiver'];
  const without = (unit) => ALL.filter((other) => other !== unit);
  const next = () => {};
  expect(await ahead({ observers: [{ kinds: OUTSIDE, next }] })).toEqual(ALL);
  expect(await ahead({ machines: { slot: (ports) => MACHINES.slot(ports) } })).toEqual(['lockAgent']);
  expect(await ahead({ machines: lockAgentWith(() => ({})) })).toEqual(without('lockAgent'));
  expect(await ahead({ machines: lockAgentWith(() => ({ tags: 'runsAhead' })) })).toEqual(ALL);
  const REPORTER = { serve: 'lockAgent', receive: 'responseReceiver', access: 'commitController' };
  for (const kind of INSIDE) {
    const expected = REPORTER[kind] ? without(REPORTER[kind]) : [];
    expect(await ahead({ observers: [{ kinds: [kind], next }] })).toEqual(expected);
    const window = { kinds: [kind], from: 500, to: 600 };
    expect(await ahead({ observers: [{ kinds: [], window, next }] })).toEqual(expected);
  }
  spy.mockRestore();
});
