import { NETWORKS, networkFigures } from '../../protocol/network.js';
import { platformOf } from '../../protocol/platform.js';
import { SETTINGS, type Settings } from '../../protocol/settings.js';
import { timingOf } from '../../protocol/timing.js';
import type { Result } from '../result.js';
import { commonest, totalOf } from './causes.js';
import type { Evidence } from './evidence.js';
import { largerTable } from './findings.js';
import { hasProblem } from './problems.js';

/** A change that may be worth a trial. Only the trial decides whether it is advised, so `applies` may be generous. */
export interface Remedy {
  applies(evidence: Evidence): boolean;
  set(evidence: Evidence): Partial<Settings>;
  /** Why it helps, if it does. */
  readonly reason: string;
}

type Change = Omit<Remedy, 'applies'>;

const MOST_AGENTS = 16;
const MOST_SLOTS = 64;
const MOST_ACCESSES = 256;
const MANY_ACCESSES = 4;
const RETRIES = { fewest: 8, most: 1000 };
/** A stage that is this busy, against the busiest, sets the pace as soon as that one is faster. */
const NEARLY_AS_BUSY = 0.5;
const OFTEN_STALLED = 0.25;

const doubled = (count: number, most: number): number => Math.min(most, 2 * count);
const moreRetries = ({ retries }: Settings): number => Math.min(RETRIES.most, Math.max(RETRIES.fewest, 4 * retries));

function mainAbort({
  findings: { timeouts, denials, acrossNodes },
}: Evidence): 'deadlock' | 'longWait' | 'roundTrip' | 'queueFull' | 'policy' | 'noVotes' {
  const { deadlock, behindDeadlock, longWait, roundTrip } = timeouts;
  const { queueFull, policy, staleAge } = denials;
  return commonest({
    deadlock: deadlock + behindDeadlock,
    longWait,
    roundTrip,
    queueFull,
    policy: policy + staleAge,
    noVotes: acrossNodes.noVotes,
  });
}

/** Whether one of these holds up the agents that have work. */
function isLimit({ result: { bottleneck } }: Evidence, ...kinds: Result['bottleneck']['kind'][]): boolean {
  return kinds.includes(bottleneck.limit ?? bottleneck.kind);
}

function isBusy(stage: keyof Result['stages'], { result: { stages } }: Evidence, share = 1): boolean {
  return Object.values(stages).every(({ busy }) => share * busy <= stages[stage].busy);
}

/** Whether keys collide by the pattern of their numbers, so that a larger table would not part them. */
function collisionsLast({ settings, findings }: Evidence): boolean {
  const collisions = findings.waits.falseConflict + findings.deniedGets.falseConflict;
  return settings.mapping === 'modulo' && findings.lastingCollisions > collisions / 2;
}

/** Whether the timers that ran out in or behind a deadlock make up most of the time lost to conflicts. */
function deadlocksFillTheWaits({ settings, result, findings: { timeouts } }: Evidence): boolean {
  const { awaitingGrants, backingOff } = result.slotCycles;
  const stuckCycles = (timeouts.deadlock + timeouts.behindDeadlock) * platformOf(settings).timeoutCycles(settings);
  return stuckCycles > ((awaitingGrants + backingOff) * result.txns.total) / 2;
}

/** Whether a commit mostly waits for HBM, and not for its own cycles an access. */
function memoryIsSlow({ settings }: Evidence): boolean {
  const { memoryCycles, accessCycles } = timingOf(settings);
  return memoryCycles > 2 * accessCycles * settings.outstandingAccesses;
}

/** Whether locks are held mostly for commits that make many slow accesses. */
function commitsHoldTheLocks(evidence: Evidence): boolean {
  const { accesses, txns, slotCycles } = evidence.result;
  const many = accesses.reads + accesses.writes >= MANY_ACCESSES * txns.committed;
  return many && memoryIsSlow(evidence) && slotCycles.granted + slotCycles.committing > slotCycles.awaitingGrants;
}

const onFpga = ({ settings }: Evidence): boolean => settings.platform === 'fpga';
const isUneven = ({ result }: Evidence): boolean => result.bottleneck.kind === 'unevenWork';
const dealsWholeFiles = ({ result, files }: Evidence): boolean => files >= result.agents.length;

function againstFalseConflicts(matter: (evidence: Evidence) => boolean): Remedy[] {
  return [
    {
      applies: (e) => matter(e) && collisionsLast(e),
      set: () => ({ mapping: 'hash' }),
      reason: 'the keys follow a pattern that modulo sends to the same entries',
    },
    {
      applies: matter,
      set: ({ settings }) => ({ tableEntries: largerTable(settings) }),
      reason: 'in a larger table fewer keys share an entry',
    },
    {
      applies: (e) => matter(e) && !onFpga(e),
      set: () => ({ mapping: 'exact' }),
      reason: 'every key then has an entry of its own',
    },
  ];
}

const longerTimeout = ({ settings }: Evidence, leastCycles = 0): Partial<Settings> =>
  settings.platform === 'cpu'
    ? { cpuTimeoutMs: SETTINGS.cpuTimeoutMs.initial }
    : { timeoutCycles: Math.max(leastCycles, 4 * settings.timeoutCycles) };

const waitDie: Change = {
  set: ({ settings }) => ({ policy: 'wait-die', retries: Math.max(RETRIES.fewest, settings.retries) }),
  reason: 'no deadlock can form, and losers try again',
};

const overlapAccesses: Change = {
  set: ({ settings }) => ({ outstandingAccesses: Math.min(MOST_ACCESSES, 8 * settings.outstandingAccesses) }),
  reason: 'a commit then overlaps its memory accesses, and frees its locks sooner',
};

const fewerSlots: Change = {
  set: ({ settings }) => ({ slots: Math.max(Math.min(2, settings.slots - 1), Math.floor(settings.slots / 4)) }),
  reason: 'fewer transactions then hold locks while they wait their turn',
};

const messageCycles = ({ result: { network } }: Evidence): number => Math.ceil(totalOf(network?.messageCycles ?? {}));

/** Whether batches mostly leave because their time is up, and that is a notable part of a message's way. */
function batchesWait(evidence: Evidence): boolean {
  const { network } = evidence.result;
  return network !== undefined && network.messageCycles.batch > messageCycles(evidence) / 10;
}

const moreCredits: Remedy = {
  applies: (e) => e.settings.nodes > 1 && e.settings.networkCredits < 2 * messageCycles(e),
  set: ({ settings }) => ({ networkCredits: Math.max(SETTINGS.networkCredits.initial, 4 * settings.networkCredits) }),
  reason: 'a sender runs out of credits before the first come back',
};

/** Whether the senders are held up, though no port is too busy to take their messages. */
function lacksCredits(evidence: Evidence): boolean {
  const { stages, network } = evidence.result;
  const stalled = Math.max(stages.getSender.stalled, stages.releaseSender.stalled);
  return moreCredits.applies(evidence) && stalled > Math.max(OFTEN_STALLED, network?.busiestPort.busy ?? 0);
}

const FOR_THE_NETWORK: readonly Remedy[] = [
  {
    applies: (e) => isLimit(e, 'networkPort') && networkFigures(e.settings).packetOverheadBytes > 0,
    set: ({ settings }) => {
      const { batchMessages, batchCycles } = networkFigures(settings);
      return {
        batchMessages: Math.max(NETWORKS.rdma.batchMessages, 4 * batchMessages),
        batchCycles: Math.max(NETWORKS.rdma.batchCycles, batchCycles),
      };
    },
    reason: 'larger packets spend less of the port on their headers',
  },
  {
    applies: (e) => isLimit(e, 'networkPort'),
    set: ({ settings }) => ({ networkGbps: 2 * networkFigures(settings).networkGbps }),
    reason: 'a port is full; this takes a faster network',
  },
  {
    ...overlapAccesses,
    applies: (e) => isLimit(e, 'remoteAgent') && memoryIsSlow(e),
    reason: 'the Remote Agent then has more accesses in flight',
  },
  moreCredits,
  {
    applies: (e) => isLimit(e, 'networkLatency') && onFpga(e),
    set: ({ settings }) => ({ slots: doubled(settings.slots, MOST_SLOTS) }),
    reason: 'more transactions in flight hide the waits for other nodes',
  },
  {
    applies: (e) => isLimit(e, 'networkLatency', 'lockWaits') && batchesWait(e),
    set: ({ settings }) => ({ batchCycles: networkFigures(settings).batchCycles >> 4 }),
    reason: 'messages then wait less for batches that do not fill',
  },
];

/** For a problem that the diagnosis names. They are tried first, and the first that helps is advised. */
export const CURES: readonly Remedy[] = [
  {
    applies: (e) => hasProblem('writerStarvation', e),
    set: () => ({ queueOrder: 'fair' }),
    reason: 'nobody then passes a waiter',
  },
  {
    applies: (e) => hasProblem('retryStorm', e),
    set: ({ settings }) => ({ backoffCycles: Math.max(SETTINGS.backoffCycles.initial, 4 * settings.backoffCycles) }),
    reason: 'a longer pause lets the lock come free',
  },
  {
    applies: (e) => hasProblem('unusedEntries', e),
    set: () => ({ mapping: 'hash' }),
    reason: "a node's keys then reach all of its entries",
  },
  { ...moreCredits, applies: (e) => lacksCredits(e) && e.settings.networkCredits < SETTINGS.networkCredits.initial },
  {
    applies: (e) => totalOf(e.findings.timeouts) > 0 && mainAbort(e) === 'roundTrip',
    set: (e) => longerTimeout(e, Math.max(SETTINGS.timeoutCycles.initial, 8 * messageCycles(e))),
    reason: 'the timer runs out before the answers can come back',
  },
  {
    applies: (e) => mainAbort(e) === 'noVotes',
    set: ({ settings }) => ({ prepareSlots: Math.max(SETTINGS.prepareSlots.initial, 4 * settings.prepareSlots) }),
    reason: 'nodes vote no because they have no room for another prepared transaction',
  },
];

/** The most promising first, since the trials may not reach the last. */
export const AGAINST_ABORTS: readonly Remedy[] = [
  ...againstFalseConflicts(({ findings }) => commonest(findings.aborts) === 'falseConflict'),
  {
    applies: (e) => mainAbort(e) === 'queueFull',
    set: ({ settings }) => ({
      waitQueueEntries: Math.max(SETTINGS.waitQueueEntries.initial, settings.waitQueueEntries),
      probeLimit: Math.max(SETTINGS.probeLimit.initial, 4 * settings.probeLimit),
    }),
    reason: 'Gets find no place to wait',
  },
  { ...waitDie, applies: (e) => mainAbort(e) === 'deadlock' },
  { ...overlapAccesses, applies: (e) => mainAbort(e) === 'longWait' && commitsHoldTheLocks(e) },
  { applies: (e) => mainAbort(e) === 'longWait', set: longerTimeout, reason: 'most of the waits would have ended' },
  {
    applies: () => true,
    set: ({ settings }) => ({ retries: moreRetries(settings) }),
    reason: 'an aborted transaction then tries again instead of being dropped',
  },
  { ...fewerSlots, applies: onFpga },
  { ...overlapAccesses, applies: memoryIsSlow },
];

/** Likewise. */
export const FOR_THROUGHPUT: readonly Remedy[] = [
  {
    applies: (e) => isUneven(e) && dealsWholeFiles(e),
    set: ({ files, settings }) => ({ txnAgents: Math.ceil(files / settings.nodes) + 1 }),
    reason: 'with more agents than files, the transactions are dealt out in turn',
  },
  ...[1, -1].map(
    (more): Remedy => ({
      applies: (e) => isUneven(e) && !dealsWholeFiles(e),
      set: ({ settings }) => ({ txnAgents: settings.txnAgents + more }),
      reason: 'the large transactions then no longer fall to the same agents',
    }),
  ),
  ...FOR_THE_NETWORK,
  ...againstFalseConflicts((e) => isLimit(e, 'lockWaits') && commonest(e.findings.waitCycles) === 'falseConflict'),
  { ...waitDie, applies: (e) => isLimit(e, 'lockWaits') && deadlocksFillTheWaits(e) },
  {
    applies: (e) => isLimit(e, 'lockAgent'),
    set: ({ settings }) => ({ lockAgents: doubled(settings.lockAgents, MOST_AGENTS) }),
    reason: 'more lock tables share the requests',
  },
  {
    applies: (e) => e.settings.hbmPort === 'plain',
    set: () => ({ hbmPort: 'reordering' }),
    reason: 'a plain HBM port cannot keep up with overlapped accesses',
  },
  {
    applies: (e) => isLimit(e, 'slots') && onFpga(e),
    set: ({ settings }) => ({ slots: doubled(settings.slots, MOST_SLOTS) }),
    reason: 'more transactions in flight keep the stages busy',
  },
  {
    applies: (e) =>
      isLimit(e, 'taskLoader', 'commitController', 'slots') &&
      onFpga(e) &&
      !e.settings.burstLoad &&
      memoryIsSlow(e) &&
      isBusy('taskLoader', e, NEARLY_AS_BUSY) &&
      isBusy('commitController', e, NEARLY_AS_BUSY),
    set: (e) => ({ ...overlapAccesses.set(e), burstLoad: true }),
    reason: 'both loading and committing then wait less for memory',
  },
  { ...overlapAccesses, applies: (e) => memoryIsSlow(e) && (isLimit(e, 'lockWaits') || isBusy('commitController', e)) },
  {
    applies: (e) => onFpga(e) && isBusy('taskLoader', e),
    set: () => ({ burstLoad: true }),
    reason: 'the Task Loader then reads eight locks at a time',
  },
  { ...fewerSlots, applies: (e) => onFpga(e) && isLimit(e, 'lockWaits') },
  {
    applies: (e) =>
      !isLimit(e, 'lockWaits', 'lockAgent', 'networkPort', 'packetSender', 'packetReceiver') && !isUneven(e),
    set: ({ settings }) => ({ txnAgents: doubled(settings.txnAgents, MOST_AGENTS) }),
    reason: 'more transactions then run side by side, and the locks are not the limit',
  },
];
