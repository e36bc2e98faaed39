import { isInteractive } from '../../protocol/acquire.js';
import { NETWORKS, networkFigures } from '../../protocol/network.js';
import { platformOf } from '../../protocol/platform.js';
import { SETTINGS, type Settings } from '../../protocol/settings.js';
import { timingOf } from '../../protocol/timing.js';
import { lopsidedAborts } from '../lopsided-aborts.js';
import type { Result } from '../result.js';
import { commonest, totalOf } from './causes.js';
import type { Evidence } from './evidence.js';
import { largerTable } from './findings.js';
import { hasProblem } from './problems.js';

/**
 * A change that may be worth a trial. Only the trial decides whether it is advised, so `applies` may be generous. One
 * that changes nothing that the run reads, or that its platform refuses, is left out without being asked.
 */
export interface Remedy {
  applies(evidence: Evidence): boolean;
  set(settings: Settings, evidence: Evidence): Partial<Settings>;
  /** Why it helps, if it does. */
  readonly reason: string;
}

const MOST_AGENTS = 16;
const FEWEST_RETRIES = 8;
/** Below this share of the transactions or of their locks, aborts cost less than the bottleneck does. */
const NOTABLE_ABORTS = 0.01;

type Raised = 'backoffCycles' | 'networkCredits' | 'prepareSlots' | 'probeLimit' | 'timeoutCycles';

/** Four times as much, and no less than the default. */
const raised = (name: Raised, settings: Settings): number => Math.max(SETTINGS[name].initial, 4 * settings[name]);

function abortsMatter({ result }: Evidence): boolean {
  const notable = Math.max(result.abortRate, result.aborts.lockShare) >= NOTABLE_ABORTS;
  return result.abortRate > 0 && (notable || lopsidedAborts(result).length > 0);
}

/** Whether one of these holds up the agents that have work. */
function isLimit({ result: { bottleneck } }: Evidence, ...kinds: Result['bottleneck']['kind'][]): boolean {
  return kinds.includes(bottleneck.limit ?? bottleneck.kind);
}

const isUneven = ({ result }: Evidence): boolean => result.bottleneck.kind === 'unevenWork';
const isContended = (evidence: Evidence): boolean =>
  abortsMatter(evidence) || isLimit(evidence, 'lockWaits', 'backingOff');

/** The commonest end of an aborted attempt, if there is any. */
function mainAbort({ findings: { timeouts, denials, acrossNodes } }: Evidence): string | undefined {
  const { behindDeadlock, ...counts } = { ...timeouts, ...denials, noVotes: acrossNodes.noVotes };
  counts.deadlock += behindDeadlock;
  return totalOf(counts) > 0 ? commonest(counts) : undefined;
}

function conflictsAreFalse(evidence: Evidence): boolean {
  const { aborts, waitCycles } = evidence.findings;
  return isContended(evidence) && commonest(abortsMatter(evidence) ? aborts : waitCycles) === 'falseConflict';
}

/** Whether keys collide by the pattern of their numbers, so that a larger table would not part them. */
function collisionsLast({ findings: { waits, deniedGets, lastingCollisions } }: Evidence): boolean {
  return lastingCollisions > (waits.falseConflict + deniedGets.falseConflict) / 2;
}

/** Asks for more accesses in flight, if a commit's time goes mostly to HBM's latency and not to `accessCycles`. */
function overlapped(settings: Settings): Partial<Settings> {
  const { memoryCycles, accessCycles } = timingOf(settings);
  const { outstandingAccesses } = settings;
  return memoryCycles > 2 * accessCycles * outstandingAccesses ? { outstandingAccesses: 8 * outstandingAccesses } : {};
}

const messageCycles = ({ result: { network } }: Evidence): number => Math.ceil(totalOf(network?.messageCycles ?? {}));

/** Remedies for a setting that is plainly wrong for the run. They are tried first, and the first that helps is advised. */
export const CURES: readonly Remedy[] = [
  {
    applies: (e) => hasProblem('writerStarvation', e),
    set: () => ({ queueOrder: 'fair' }),
    reason: 'nobody then passes a waiter',
  },
  {
    applies: (e) => hasProblem('retryStorm', e),
    set: (settings) => ({ backoffCycles: raised('backoffCycles', settings) }),
    reason: 'a longer pause lets the lock come free',
  },
  {
    applies: (e) => hasProblem('unusedEntries', e) || (conflictsAreFalse(e) && collisionsLast(e)),
    set: () => ({ mapping: 'hash' }),
    reason: 'the keys follow a pattern that modulo sends to the same entries',
  },
  {
    applies: (e) => isLimit(e, 'networkCredits'),
    set: (settings) => ({ networkCredits: raised('networkCredits', settings) }),
    reason: 'a sender runs out of credits before the first come back',
  },
  {
    applies: (e) => mainAbort(e) === 'roundTrip',
    set: (settings, e) => ({ timeoutCycles: Math.max(raised('timeoutCycles', settings), 8 * messageCycles(e)) }),
    reason: 'the timer runs out before the answers can come back',
  },
  {
    applies: (e) => mainAbort(e) === 'noVotes',
    set: (settings) => ({ prepareSlots: raised('prepareSlots', settings) }),
    reason: 'nodes vote no because they have no room for another prepared transaction',
  },
];

/** The most promising first, since the trials may not reach the last. bench/advice.mjs counts how each does. */
export const REMEDIES: readonly Remedy[] = [
  {
    applies: conflictsAreFalse,
    set: (settings) =>
      platformOf(settings).tagsEntries ? { mapping: 'exact' } : { tableEntries: largerTable(settings) },
    reason: 'fewer keys then share an entry',
  },
  {
    applies: (e) => isContended(e) && mainAbort(e) === 'queueFull',
    set: (settings) => ({
      waitQueueEntries: Math.max(SETTINGS.waitQueueEntries.initial, settings.waitQueueEntries),
      probeLimit: raised('probeLimit', settings),
    }),
    reason: 'Gets find no place to wait',
  },
  {
    applies: (e) => isContended(e) && mainAbort(e) === 'deadlock',
    set: ({ retries }) => ({ policy: 'wait-die', retries: Math.max(FEWEST_RETRIES, retries) }),
    reason: 'no deadlock can form, and losers try again',
  },
  {
    applies: (e) => isContended(e) && ['deadlock', 'policy', 'staleAge'].includes(mainAbort(e) ?? ''),
    set: ({ retries }) => ({ policy: 'wound-wait', retries: Math.max(FEWEST_RETRIES, retries) }),
    reason: 'no deadlock can last, and only those abort that are in the way of an older transaction',
  },
  {
    // An interactive transaction does not know its locks in advance, so it cannot sort them.
    applies: (e) => isContended(e) && mainAbort(e) === 'deadlock' && !isInteractive(e.settings),
    set: () => ({ acquire: 'ordered' }),
    reason: 'transactions that take their locks in one order cannot deadlock',
  },
  {
    applies: isUneven,
    set: ({ nodes, txnAgents }, { files }) => ({ txnAgents: Math.max(txnAgents, Math.ceil(files / nodes)) + 1 }),
    reason: 'so many agents are dealt the transactions in turn, and the large ones no longer fall to the same',
  },
  {
    applies: (e) => isLimit(e, 'networkPort'),
    set: (settings) => ({
      batchMessages: Math.max(NETWORKS.rdma.batchMessages, 4 * networkFigures(settings).batchMessages),
      batchCycles: Math.max(NETWORKS.rdma.batchCycles, networkFigures(settings).batchCycles),
    }),
    reason: 'larger packets spend less of the port on their headers',
  },
  {
    applies: (e) => isLimit(e, 'lockAgent'),
    set: ({ lockAgents }) => ({ lockAgents: Math.min(MOST_AGENTS, 2 * lockAgents) }),
    reason: 'more lock tables share the requests',
  },
  {
    applies: (e) => isLimit(e, 'commitController', 'remoteAgent') && e.settings.hbmPort === 'plain',
    set: () => ({ hbmPort: 'reordering' }),
    reason: 'a plain HBM port cannot keep up with overlapped accesses',
  },
  {
    applies: (e) => isLimit(e, 'taskLoader', 'commitController', 'slots'),
    set: (settings) => ({ ...overlapped(settings), burstLoad: true }),
    reason: 'loading and committing then wait less for memory',
  },
  {
    applies: (e) => isLimit(e, 'slots', 'networkLatency'),
    set: ({ slots }) => ({ slots: 2 * slots }),
    reason: 'more transactions in flight fill the time in which others wait',
  },
  {
    applies: (e) => isContended(e) || isLimit(e, 'commitController', 'remoteAgent'),
    set: overlapped,
    reason: 'a commit then overlaps its memory accesses, and frees its locks sooner',
  },
  {
    applies: (e) => abortsMatter(e) && mainAbort(e) === 'longWait',
    set: ({ timeoutCycles }) => ({ timeoutCycles: 4 * timeoutCycles, cpuTimeoutMs: SETTINGS.cpuTimeoutMs.initial }),
    reason: 'most of the waits would have ended',
  },
  {
    applies: abortsMatter,
    set: ({ retries }) => ({ retries: Math.max(FEWEST_RETRIES, 4 * retries) }),
    reason: 'an aborted transaction then tries again instead of being dropped',
  },
  {
    applies: (e) => !isUneven(e) && !isLimit(e, 'offeredLoad', 'lockWaits', 'backingOff', 'lockAgent', 'networkPort'),
    set: ({ txnAgents }) => ({ txnAgents: Math.min(MOST_AGENTS, 2 * txnAgents) }),
    reason: 'more transactions then run side by side, and the locks are not the limit',
  },
];
