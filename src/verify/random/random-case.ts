import fc from 'fast-check';
import { ENGINE_NAMES, type EngineName } from '../../actors/engines/engine.js';
import { ALL_MODES } from '../../analysis/check/mode-rights.js';
import { idleWarning } from '../../protocol/idle-settings.js';
import type { ModeName } from '../../protocol/modes.js';
import { PLATFORM_NAMES, type PlatformName } from '../../protocol/platform.js';
import { withDefaults } from '../../protocol/resolve-settings.js';
import type { SettingName, Settings } from '../../protocol/settings.js';
import type { LockRequest } from '../../protocol/transaction.js';
import { assignments, PAPER, UNWOUNDING_POLICIES } from '../variants.js';

/** One accelerator, its workload, and the second way in which it is run, if any. */
export interface RandomCase {
  readonly txns: readonly (readonly LockRequest[])[];
  readonly settings: Partial<Settings>;
  readonly again: { readonly engine: EngineName; readonly threads: number } | null;
}

/** Longer than any wait that is not a deadlock, in a workload of this size. */
export const LONG_TIMEOUT_CYCLES = 2 ** 20;

const MOST_LOCKS = 6;

const between = (min: number, max: number): fc.Arbitrary<number> => fc.integer({ min, max });

/** `rare` once in so many draws. A failure shrinks towards `usual`. */
function mostly<T>(usual: fc.Arbitrary<T>, rare: fc.Arbitrary<T>, oneIn: number): fc.Arbitrary<T> {
  return fc.oneof({ withCrossShrink: true }, { arbitrary: usual, weight: oneIn - 1 }, { arbitrary: rare, weight: 1 });
}

const size = (usual: number, largest: number): fc.Arbitrary<number> =>
  mostly(between(1, usual), between(1, largest), 30);

/** Every timing is given, so that a seed means the same case whatever the defaults are. */
const settings = fc.record({
  channels: size(3, 16),
  lockAgents: size(2, 16),
  txnAgents: size(4, 16),
  slots: size(4, 64),
  tableEntries: fc.constantFrom(64, 8, 3, 2, 1),
  waitQueueEntries: between(1, 8),
  probeLimit: between(1, 4),
  mapping: fc.constantFrom('modulo', 'hash'),
  timeoutCycles: fc.oneof(between(1, 40), between(1, 600), fc.constant(LONG_TIMEOUT_CYCLES)),
  clockMHz: fc.constant(125),
  memoryLatencyNs: between(0, 300),
  accessCycles: between(1, 5),
  loadCyclesPerLock: between(1, 6),
  sendCycles: between(1, 6),
  receiveCycles: between(1, 8),
  linkCycles: between(2, 8),
  queueDepth: between(1, 4),
  responseQueueDepth: between(1, 8),
  jitter: fc.option(between(0, 1000), { freq: 2 }),
  policy: fc.constantFrom(PAPER.policy, ...UNWOUNDING_POLICIES),
  queueOrder: fc.constantFrom('bypass', 'fair'),
  retries: mostly(fc.constant(0), between(1, 3), 3),
  backoffCycles: between(1, 64),
  outstandingAccesses: mostly(fc.constant(1), between(2, 8), 2),
  burstLoad: fc.boolean(),
  platform: mostly(fc.constant(PLATFORM_NAMES[0]), fc.constantFrom(...PLATFORM_NAMES.slice(1)), 8),
  cpuTableLatencyNs: between(0, 100),
  cpuMessageNs: between(0, 200),
  hbmPort: fc.constantFrom('reordering', 'plain', 'ideal'),
  // From one transaction in 1,250 cycles to one in 6.
  arrivalRate: mostly<number | null>(fc.constant(null), between(100_000, 20_000_000), 4),
  seed: between(1, 1000),
});

/** One time in three the figure is that of `network`. */
const orAuto = (given: fc.Arbitrary<number>): fc.Arbitrary<number | null> => mostly(given, fc.constant(null), 3);

/**
 * What differs with several nodes. Nodes are smaller and timeouts longer, or few transactions would come to a vote.
 * Credits and prepare slots are mostly so few that they run out.
 */
const cluster = fc.record({
  nodes: mostly(mostly(between(2, 3), between(4, 8), 15), between(9, 128), 500),
  channels: mostly(between(1, 2), between(3, 16), 60),
  lockAgents: mostly(fc.constant(1), between(2, 4), 15),
  txnAgents: mostly(between(1, 2), between(3, 16), 60),
  tableEntries: fc.constantFrom(64, 64, 64, 8, 2, 1),
  timeoutCycles: fc.oneof(between(1, 300), between(1, 3000), fc.constant(LONG_TIMEOUT_CYCLES)),
  maxLocksPerTxn: fc.constant(MOST_LOCKS),
  keysPerPartition: fc.constantFrom<Settings['keysPerPartition']>(1, 1, 2, 3, 'off', null),
  network: fc.constantFrom('cxl', 'rdma'),
  networkLatencyNs: orAuto(between(0, 400)),
  networkGbps: orAuto(fc.oneof(between(1, 10), between(1, 400))),
  batchMessages: orAuto(between(1, 6)),
  batchCycles: orAuto(between(0, 40)),
  packetOverheadBytes: orAuto(between(0, 100)),
  flitOverheadBytes: orAuto(between(0, 8)),
  messageBytes: between(1, 16),
  dataItemBytes: between(0, 128),
  networkCredits: mostly(between(1, 3), between(1, 64), 3),
  commitProtocol: fc.constantFrom('two-phase', 'two-phase', 'one-phase'),
  prepareSlots: mostly(fc.constant(1), between(2, 8), 3),
});

type Drawn = typeof settings extends fc.Arbitrary<infer Values> ? Values : never;

/** The baseline's further costs are taken from those that only the accelerator reads. */
function baselineCosts(drawn: Drawn): RandomCase['settings'] {
  const cycleNs = 1000 / drawn.clockMHz;
  return {
    mapping: drawn.hbmPort === 'ideal' ? 'exact' : drawn.mapping,
    cpuTimeoutMs: (drawn.timeoutCycles * cycleNs) / 1e6,
    cpuSendNs: drawn.sendCycles * cycleNs,
    cpuSignalNs: drawn.receiveCycles * cycleNs,
    cpuBeginNs: drawn.loadCyclesPerLock * cycleNs,
    cpuDataNs: drawn.memoryLatencyNs,
    cpuSendDelayNs: drawn.burstLoad ? drawn.backoffCycles * cycleNs : 0,
  };
}

const FURTHER: Record<PlatformName, typeof baselineCosts> = { fpga: () => ({}), cpu: baselineCosts };
const completed = (drawn: Drawn): RandomCase['settings'] => ({ ...drawn, ...FURTHER[drawn.platform](drawn) });

const oneNode = settings.map(completed);

const severalNodes = fc.tuple(settings, cluster).map(([node, differences]) => completed({ ...node, ...differences }));

function workload(keys: number, most: number, modes: readonly ModeName[]): fc.Arbitrary<RandomCase['txns']> {
  const lock = fc.record({ key: between(0, keys - 1), mode: fc.constantFrom(...modes, ...ALL_MODES) });
  return fc.array(fc.array(lock, { minLength: 1, maxLength: MOST_LOCKS }), {
    minLength: 1,
    maxLength: most,
    size: 'max',
  });
}

const onXState = fc.constant({ engine: 'xstate', threads: 1 } as const);
const onThreads = fc.record({ engine: fc.constantFrom(...ENGINE_NAMES), threads: between(2, 4) });
const WRITES: readonly ModeName[] = ['S', 'X', 'X', 'X', 'X'];

/** Starting worker threads takes as long as some twenty cases do. */
const paperNode: fc.Arbitrary<RandomCase> = fc.record({
  txns: workload(12, 40, ['S', 'X']),
  settings: oneNode,
  again: mostly<RandomCase['again']>(onXState, onThreads, 20),
});

/** Only on many keys do two writers get as far as their Prepares together. */
export const paperCluster: fc.Arbitrary<RandomCase> = fc.record({
  txns: fc.oneof(workload(12, 20, WRITES), workload(120, 20, WRITES)),
  settings: severalNodes,
  again: mostly<RandomCase['again']>(mostly<RandomCase['again']>(fc.constant(null), onXState, 5), onThreads, 100),
});

/** Laid over a case. It is drawn last, so that a seed gives the same system and workload with it as without. */
const locking: fc.Arbitrary<RandomCase['settings']> = fc.oneof(
  fc.record({ policy: fc.constant('wound-wait'), acquire: fc.constantFrom('parallel', 'ordered') }),
  fc.record({ acquire: fc.constant('ordered') }),
  fc.record({ acquire: fc.constant('interactive'), thinkNs: mostly(between(0, 400), fc.constant(0), 3) }),
  fc.record({ policy: fc.constant('wound-wait'), acquire: fc.constant('interactive'), thinkNs: between(0, 400) }),
);

const laidOver = (cases: fc.Arbitrary<RandomCase>, over: typeof locking): fc.Arbitrary<RandomCase> =>
  fc.tuple(cases, over).map(([test, more]) => ({ ...test, settings: { ...test.settings, ...more } }));

export const paperCase = mostly(paperNode, paperCluster, 2);
const sometimes = mostly(fc.constant({}), locking, 3);

export const randomCase = laidOver(paperCase, sometimes);
export const randomCluster = laidOver(paperCluster, sometimes);
/** Random cases that all use wound-wait, or ask for one lock at a time. */
export const randomLocking = laidOver(paperCase, locking);

const PLAIN: Record<string, unknown> = {
  ...PAPER,
  acquire: 'parallel',
  retries: 0,
  outstandingAccesses: 1,
  burstLoad: false,
};

/** Without the settings that have no effect in this case, and the variants that are the paper's design. */
function tellingSettings(settings: RandomCase['settings']): object {
  const run = { ...withDefaults(settings), ownWorkload: true };
  const tells = (name: string, value: unknown): boolean =>
    value !== null && value !== PLAIN[name] && !idleWarning(name as SettingName, [run]);
  return Object.fromEntries(Object.entries(settings).filter(([name, value]) => tells(name, value)));
}

export function caseText({ txns, settings }: RandomCase): string {
  const named = txns.map((locks, n) => `txn ${n + 1} (${locks.map(({ key, mode }) => `${mode} ${key}`).join(', ')})`);
  return `${named.join(', ')}, dealt to the agents in turn, with ${assignments(tellingSettings(settings)).join(' ')}`;
}
