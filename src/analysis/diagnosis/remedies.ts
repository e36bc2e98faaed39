import { SETTINGS, type Settings } from '../../protocol/settings.js';
import { timingOf } from '../../protocol/timing.js';
import type { Result } from '../result.js';
import { commonest, totalOf } from './causes.js';
import { type Findings, largerTable } from './findings.js';

export interface Evidence {
  readonly settings: Settings;
  readonly result: Result;
  readonly findings: Findings;
}

export interface Remedy {
  applies(evidence: Evidence): boolean;
  set(evidence: Evidence): Partial<Settings>;
  readonly reason: string;
}

/** Four stages take turns with the slots; beyond two for each, more only lengthen the queue for the slowest. */
const ENOUGH_SLOTS = 8;
const MOST_AGENTS = 16;
const FEWEST_RETRIES = 8;
/** A stage this busy sets the pace, even where it is idle now and then. */
const BUSY = 0.7;

const doubled = (count: number, most: number): number => Math.min(most, 2 * count);
const moreRetries = ({ retries }: Settings): number => Math.max(FEWEST_RETRIES, 4 * retries);

function longerTimeout({ platform, timeoutCycles }: Settings, leastCycles = 0): Partial<Settings> {
  if (platform === 'cpu') return { cpuTimeoutMs: SETTINGS.cpuTimeoutMs.initial };
  return { timeoutCycles: Math.max(leastCycles, 4 * timeoutCycles) };
}

function mainAbort({
  findings: { timeouts, denials },
}: Evidence): 'deadlock' | 'longWait' | 'roundTrip' | 'queueFull' | 'policy' {
  const { deadlock, behindDeadlock, longWait, roundTrip } = timeouts;
  const { queueFull, policy, staleAge } = denials;
  return commonest({ deadlock: deadlock + behindDeadlock, longWait, roundTrip, queueFull, policy: policy + staleAge });
}

const abortsAreFalse = ({ findings }: Evidence): boolean => commonest(findings.aborts) === 'falseConflict';

/** Whether keys collide by the pattern of their numbers, so that a larger table would not part them. */
function collisionsLast({ settings, findings }: Evidence): boolean {
  const collisions = findings.waits.falseConflict + findings.deniedGets.falseConflict;
  return settings.mapping === 'modulo' && findings.lastingCollisions > collisions / 2;
}

function againstFalseConflicts(matter: (evidence: Evidence) => boolean): Remedy[] {
  return [
    {
      applies: (evidence) => matter(evidence) && collisionsLast(evidence),
      set: () => ({ mapping: 'hash' }),
      reason: 'the keys follow a pattern that modulo sends to the same entries',
    },
    {
      applies: matter,
      set: ({ settings }) => ({ tableEntries: largerTable(settings) }),
      reason: 'in a larger table fewer keys share an entry',
    },
  ];
}

const waitDie: Omit<Remedy, 'applies'> = {
  set: ({ settings }) => ({ policy: 'wait-die', retries: moreRetries(settings) }),
  reason: 'no deadlock can form, and losers try again',
};

/** In the order in which they are tried. */
export const AGAINST_ABORTS: readonly Remedy[] = [
  {
    applies: (evidence) => mainAbort(evidence) === 'roundTrip',
    set: ({ settings }) => longerTimeout(settings, SETTINGS.timeoutCycles.initial),
    reason: 'the timer runs out before the answers can come back',
  },
  ...againstFalseConflicts(abortsAreFalse),
  { ...waitDie, applies: (evidence) => mainAbort(evidence) === 'deadlock' },
  {
    applies: (evidence) => mainAbort(evidence) === 'longWait' && evidence.findings.timeouts.deadlock === 0,
    set: ({ settings }) => longerTimeout(settings),
    reason: 'no timeout ended a deadlock, so waiting longer pays',
  },
  {
    // Where waiters would only deadlock or time out, more room for them does not help.
    applies: (evidence) => mainAbort(evidence) === 'queueFull' && totalOf(evidence.findings.timeouts) === 0,
    set: ({ settings }) => ({
      waitQueueEntries: Math.max(SETTINGS.waitQueueEntries.initial, settings.waitQueueEntries),
      probeLimit: Math.max(SETTINGS.probeLimit.initial, 4 * settings.probeLimit),
    }),
    reason: 'Gets find no place to wait',
  },
  {
    applies: () => true,
    set: ({ settings }) => ({ retries: moreRetries(settings) }),
    reason: 'an aborted transaction then tries again instead of being dropped',
  },
];

const isBottleneck =
  (...kinds: Result['bottleneck']['kind'][]) =>
  ({ result }: Evidence): boolean =>
    kinds.includes(result.bottleneck.kind);

const waitsMatter = isBottleneck('lockWaits');

/** Whether the timers that ran out in or behind a deadlock make up most of the time lost to conflicts. */
function deadlocksFillTheWaits({ settings, result, findings: { timeouts } }: Evidence): boolean {
  const { awaitingGrants, backingOff } = result.slotCycles;
  const stuckCycles = (timeouts.deadlock + timeouts.behindDeadlock) * timingOf(settings).timeoutCycles;
  return stuckCycles > ((awaitingGrants + backingOff) * result.txns.total) / 2;
}

function isBusiest(stage: keyof Result['stages'], { stages }: Result): boolean {
  return stages[stage].busy >= BUSY && Object.values(stages).every(({ busy }) => busy <= stages[stage].busy);
}

/** Whether a commit mostly waits for HBM, and not for its own cycles an access. */
function memoryIsSlow(settings: Settings): boolean {
  const { memoryCycles, accessCycles } = timingOf(settings);
  return memoryCycles > 2 * accessCycles * settings.outstandingAccesses;
}

const overlapAccesses: Omit<Remedy, 'applies'> = {
  set: ({ settings }) => ({ outstandingAccesses: Math.min(256, 8 * settings.outstandingAccesses) }),
  reason: 'a commit then overlaps its memory accesses',
};

export const FOR_THROUGHPUT: readonly Remedy[] = [
  ...againstFalseConflicts((e) => waitsMatter(e) && commonest(e.findings.waitCycles) === 'falseConflict'),
  { ...waitDie, applies: (e) => waitsMatter(e) && deadlocksFillTheWaits(e) },
  {
    ...overlapAccesses,
    applies: (e) => memoryIsSlow(e.settings) && (waitsMatter(e) || isBusiest('commitController', e.result)),
  },
  {
    applies: ({ settings, result }) => settings.platform === 'fpga' && isBusiest('taskLoader', result),
    set: () => ({ burstLoad: true }),
    reason: 'the Task Loader then reads eight locks at a time',
  },
  {
    applies: (e) => isBottleneck('slots')(e) && e.settings.platform === 'fpga' && e.settings.slots < ENOUGH_SLOTS,
    set: ({ settings }) => ({ slots: 2 * settings.slots }),
    reason: 'more transactions in flight keep the stages busy',
  },
  {
    applies: isBottleneck('lockAgent'),
    set: ({ settings }) => ({ lockAgents: doubled(settings.lockAgents, MOST_AGENTS) }),
    reason: 'more Lock Agents share the requests',
  },
  {
    applies: (e) => !isBottleneck('lockWaits', 'lockAgent')(e),
    set: ({ settings }) => ({ txnAgents: doubled(settings.txnAgents, MOST_AGENTS) }),
    reason: 'the Transaction Agents set the pace, not the locks',
  },
];
