import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { UnitClock } from '../../src/actors/wiring/unit-clock.js';
import { emulate } from '../../src/emulation/emulate.js';
import { extend } from '../../src/machines/extend.js';
import { MACHINES } from '../../src/machines/machines.js';
import { EVENT_KINDS } from '../../src/protocol/observed.js';
import { UNWOUNDING_POLICIES } from '../../src/verify/variants.js';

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

it("changes nothing beside a user's Lock Agent, whose inherited tags may be false", () => {
  const answersEarly = lockAgentWith(({ output }) => ({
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
  const small = design.map((settings) => ({
    ...settings,
    workload: 'ycsb',
    txnAgents: 2,
    txns: 3,
    policy: 'no-wait',
    acquire: 'parallel',
  }));
  return sameInStep(small, DESIGNS / 10, { machines: answersEarly, check: false });
}, 3_600_000);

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
  const REPORTER = { serve: 'lockAgent', receive: 'responseReceiver', access: 'commitController' };
  for (const kind of INSIDE) {
    const expected = REPORTER[kind] ? without(REPORTER[kind]) : [];
    expect(await ahead({ observers: [{ kinds: [kind], next }] })).toEqual(expected);
    const window = { kinds: [kind], from: 500, to: 600 };
    expect(await ahead({ observers: [{ kinds: [], window, next }] })).toEqual(expected);
  }
  spy.mockRestore();
});
