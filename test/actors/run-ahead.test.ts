import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { UnitClock } from '../../src/actors/wiring/unit-clock.js';
import { emulate } from '../../src/emulation/emulate.js';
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
  policy: fc.constantFrom('wait', ...UNWOUNDING_POLICIES),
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

async function watched(settings, kinds) {
  const events = [];
  const next = (event) => OUTSIDE.includes(event.kind) && events.push(JSON.stringify(event));
  const { result, host } = await emulate(settings, { threads: 1, observers: [{ kinds, next }] });
  return { result, taken: host.events, events: events.join('\n') };
}

it('changes no result, no count of events, and nothing that an observer sees', async () => {
  const property = fc.asyncProperty(design, async (settings) => {
    expect(await watched(settings, OUTSIDE)).toEqual(await watched(settings, [...OUTSIDE, 'serve']));
  });
  const numRuns = Number(process.env.RANDOM_DESIGNS ?? 100);
  await fc.assert(property, { seed: 1, numRuns, unbiased: true, endOnFailure: true });
}, 3_600_000);

it('is done unless a machine is replaced or somebody looks inside', async () => {
  const spy = vi.spyOn(UnitClock.prototype, 'runAhead');
  const runsAhead = async (options) => {
    spy.mockClear();
    await emulate({ txns: 2 }, options);
    return spy.mock.calls.length > 0;
  };
  const next = () => {};
  expect(await runsAhead({ observers: [{ kinds: OUTSIDE, next }] })).toBe(true);
  expect(await runsAhead({ machines: { slot: (ports) => MACHINES.slot(ports) }, check: false })).toBe(false);
  for (const kind of INSIDE) {
    expect(await runsAhead({ observers: [{ kinds: [kind], next }] })).toBe(false);
    const window = { kinds: [kind], from: 500, to: 600 };
    expect(await runsAhead({ observers: [{ kinds: [], window, next }] })).toBe(false);
  }
  spy.mockRestore();
});
