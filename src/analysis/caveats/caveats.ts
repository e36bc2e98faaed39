import type { InputCounts } from '../../actors/host/task-supply.js';
import type { AgentReadout } from '../../actors/units/transaction-agent.js';
import { printable } from '../../files/printable.js';
import { thinkCyclesOf } from '../../protocol/acquire.js';
import { modeName } from '../../protocol/modes.js';
import { platformOf } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import { sum } from '../../protocol/sum.js';
import type { TraceReading } from '../../protocol/trace-reading.js';
import { duration, grouped, percent, plural, rateText } from '../format.js';
import { lopsidedAborts } from '../lopsided-aborts.js';
import type { Result } from '../result.js';
import { type LongRun, longRunOf, occupiedCycles, timeoutsOf } from './long-run.js';
import type { Upgrade } from './upgrade-watch.js';

/** A reason why a run's numbers may mislead. docs/reference/results.md lists the kinds. */
export interface Caveat {
  readonly kind: keyof typeof FINDERS;
  /** One or two sentences, safe to print. */
  readonly text: string;
  /** With `startAndDrain`: the throughput of a long run, and the range in which it should be. */
  readonly longRunTxnPerSecond?: number;
  readonly longRunRange?: readonly [low: number, high: number];
}

/** What is known of a run. Of one that an earlier release saved, there are only the settings and the result. */
export interface RunFacts {
  readonly settings: Settings;
  readonly result: Result;
  readonly agents?: readonly AgentReadout[];
  readonly input?: InputCounts;
  /** The workload is a built-in one. */
  readonly builtIn?: boolean;
  readonly reading?: TraceReading;
  /** From a `TimeoutWatch`. It is needed only where `timeoutsFillTheRun`. */
  readonly falseTimeoutShare?: number;
  /** From an `UpgradeWatch`. */
  readonly upgrade?: Upgrade;
  /** A user's machines ran without the check. */
  readonly unchecked?: boolean;
  readonly machinesUnused?: boolean;
  /** What was asked for to no effect, as sentences. */
  readonly idle?: readonly string[];
}

type Found = string | Omit<Caveat, 'kind'>;

const NOTABLE_START_AND_DRAIN = 0.02;
const NOTABLE_TIMEOUTS = 0.01;
const MOST_LOPSIDED = 3;
const KEY_CHARS = 30;

/** The share of the transactions' time that went to timers that ran out: of all agents, or of the one that ends the run. */
function timeoutShare(settings: Settings, agents: readonly AgentReadout[]): number {
  const last = agents.reduce((a, b) => (b.counters.finishedAt > a.counters.finishedAt ? b : a));
  const shareOf = (some: readonly AgentReadout[]): number =>
    (sum(some.map(timeoutsOf)) * platformOf(settings).timeoutCycles(settings)) / (sum(some.map(occupiedCycles)) || 1);
  return Math.max(shareOf(agents), shareOf([last]));
}

export function timeoutsFillTheRun(settings: Settings, agents: readonly AgentReadout[]): boolean {
  return timeoutShare(settings, agents) > 0.5;
}

/** The caveat about start and drain, or none if they cost next to nothing. */
export function startAndDrainCaveats(measured: number, { txnPerSecond: rate, margin }: LongRun): Caveat[] {
  if (measured >= (1 - NOTABLE_START_AND_DRAIN) * rate) return [];
  const about = `${rateText(Number(rate.toPrecision(3)))} txn/s ±${percent(Math.max(0.01, margin))}`;
  const text = `Start and drain cost ${percent(1 - measured / rate)}; a long run gives ${about}.`;
  const longRunRange = [rate * Math.max(0, 1 - margin), rate * (1 + margin)] as const;
  return [{ kind: 'startAndDrain', text, longRunTxnPerSecond: rate, longRunRange }];
}

function timeoutBelowRoundTrip({ settings, result, agents = [] }: RunFacts): Found[] {
  const early = sum(agents.map(({ ends }) => ends.earlyTimeouts));
  const distributed = result.aborts?.byReach?.distributed.txns || result.attempts.total;
  if (early === 0 || early < Math.min(NOTABLE_TIMEOUTS * result.attempts.total, distributed / 2)) return [];
  const timer = `timeoutCycles=${settings.timeoutCycles} is below the round trip`;
  return [`${plural(early, 'attempt')} timed out before an answer could come back: ${timer}.`];
}

function timeoutBelowThinkTime({ settings, result: { attempts, input } }: RunFacts): Found[] {
  const thinking = thinkCyclesOf(settings) * (input.locks / input.txns - 1);
  const timer = platformOf(settings).timeoutCycles(settings);
  if (!(thinking > timer) || attempts.timedOut < NOTABLE_TIMEOUTS * attempts.total) return [];
  const time = (cycles: number): string => duration(cycles, settings.clockMHz);
  return [
    `A transaction thinks for ${time(thinking)} while it holds locks, so a wait can outlast the timer of ${time(timer)} without a deadlock.`,
  ];
}

/** An earlier release saved how many attempts timed out, but not why. */
function unexplainedTimeouts({ settings, result, agents }: RunFacts): Found[] {
  const slotCycles = settings.slots * sum(result.agents.map(({ cycles }) => cycles));
  const share = (result.attempts.timedOut * platformOf(settings).timeoutCycles(settings)) / slotCycles;
  if (agents || settings.mapping === 'exact' || !(share > 0.5)) return [];
  return [`${percent(share)} of the time goes to timeouts, perhaps on false conflicts; a new run would tell.`];
}

function falseConflictTimeouts({ settings, agents, falseTimeoutShare = 0 }: RunFacts): Found[] {
  const share = agents && falseTimeoutShare > 0 ? falseTimeoutShare * timeoutShare(settings, agents) : 0;
  if (share <= 0.5) return [];
  const cure = platformOf(settings).tagsEntries ? 'mapping=exact has none' : 'a larger tableEntries has fewer';
  return [`${percent(share)} of the time goes to timeouts on false conflicts, where two keys share an entry; ${cure}.`];
}

function droppedWork({ result }: RunFacts): Found[] {
  const classes = lopsidedAborts(result).slice(0, MOST_LOPSIDED);
  const named = classes.map(({ text, locks }) => {
    if (!locks) return text;
    const sizes = `${locks.min < locks.max ? `${grouped(locks.min)} to ` : ''}${plural(locks.max, 'lock')}`;
    return text.replace(/transactions?/, `$& (${sizes})`);
  });
  if (named.length === 0) return [];
  return [
    `It drops ${named.join('; ')}. That is lopsided: ${percent(result.aborts.lockShare)} of all lock requests were in dropped transactions.`,
  ];
}

function leftOut({ settings, result, input }: RunFacts): Found[] {
  const { skippedTxns } = result.input;
  if (skippedTxns === 0) return [];
  const ids = (input?.skippedIds ?? []).map((id) => printable(JSON.stringify(id)));
  const more = skippedTxns > ids.length ? ` and ${skippedTxns - ids.length} more` : '';
  const which = ids.length > 0 ? `: ${ids.join(', ')}${more}` : '';
  const limit = `maxLocksPerTxn=${settings.maxLocksPerTxn}`;
  return [`Left out ${plural(skippedTxns, 'transaction')} with more than ${limit} locks${which}.`];
}

function upgradesMerged({ upgrade }: RunFacts): Found[] {
  if (!upgrade) return [];
  const { key, from, to } = upgrade;
  const example = `${modeName(from)} to ${modeName(to)} on ${printable(String(key).slice(-KEY_CHARS))}`;
  return [
    `Upgrades on keys that others use (such as ${example}) were merged into one request, so their deadlocks cannot show; acquire=interactive runs them.`,
  ];
}

function approximatedTrace({ reading }: RunFacts): Found[] {
  const rows = (reading?.notes ?? []).filter(({ kind }) => kind === 'approximated').map((note) => note.rows);
  return rows.length > 0 ? ["Some of the trace's locks were approximated; `lockloom trace stats` says how."] : [];
}

/** Under an offered load, and where the work is dealt unevenly, a longer run would not be faster. */
function hasSteadyLimit({ result }: RunFacts): boolean {
  return !result.load && result.bottleneck.kind !== 'unevenWork' && result.txns.committed > 0;
}

function startAndDrain(facts: RunFacts): Found[] {
  const { settings, result, agents, builtIn = false } = facts;
  const longRun = agents && hasSteadyLimit(facts) ? longRunOf(settings, agents, builtIn) : undefined;
  return longRun ? startAndDrainCaveats(result.overallTxnPerSecond, longRun) : [];
}

function shortRun(facts: RunFacts): Found[] {
  const { settings, result, agents, builtIn = false } = facts;
  const isCut = result.input.txns === (settings.txns ?? 0) * result.agents.length;
  const isShort = agents
    ? isCut && hasSteadyLimit(facts) && !longRunOf(settings, agents, builtIn)
    : result.bottleneck.kind === 'shortRun';
  return isShort ? ['A run this short cannot tell the long-run rate; raise --txns.'] : [];
}

const when = (holds: boolean | undefined, text: string): Found[] => (holds ? [text] : []);

/** The gravest first. */
const FINDERS = {
  /** Your machines ran without the check. */
  unchecked: ({ unchecked }) => when(unchecked, 'NOT CHECKED: your machines may have broken the rules of locking.'),
  /** The design has no place for any of your machines. */
  machinesUnused: ({ machinesUnused }) =>
    when(machinesUnused, 'It has none of the units that your machines are for, so it ran ours.'),
  /** The reader doubts that it understood the trace. */
  doubtfulTrace: ({ reading }) => [...(reading?.warnings ?? [])],
  /** Attempts time out although none of their Gets had to wait. */
  timeoutBelowRoundTrip,
  /** Attempts time out, and a transaction of mean size thinks for longer than the timer. */
  timeoutBelowThinkTime,
  /** Over half of the time goes to timeouts on false conflicts. */
  falseConflictTimeouts,
  /** Over half of the time goes to timeouts, in a point that an earlier release saved without their cause. */
  unexplainedTimeouts,
  /** One class of transactions is dropped far more often than the rest. */
  droppedWork,
  /** Transactions were too large for `maxLocksPerTxn`. */
  leftOut,
  /** The design falls behind its `arrivalRate`. */
  overloaded: ({ result }) =>
    when(result.load?.overloaded, 'OVERLOADED: the latencies grow with the length of the run.'),
  /** An upgrade on a contended key was merged into one request, which hides its deadlocks. */
  upgradesMerged,
  /** Some of a trace's lock modes were approximated. */
  approximatedTrace,
  /** Some agents stand idle, because the work is dealt unevenly. */
  unevenWork: ({ result }) =>
    when(result.bottleneck.kind === 'unevenWork', 'The work is dealt unevenly, so some agents stand idle.'),
  /** No run reads a setting that you gave or varied. */
  idleSetting: ({ idle = [] }) => [...idle],
  /** The run has no steady part from which to estimate a long one. */
  shortRun,
  /** Filling and draining the slots cost over 2% of the throughput. */
  startAndDrain,
} satisfies Record<string, (facts: RunFacts) => Found[]>;

export const CAVEAT_KINDS = Object.keys(FINDERS) as Caveat['kind'][];

export function caveatsOf(facts: RunFacts): Caveat[] {
  return CAVEAT_KINDS.flatMap((kind) =>
    FINDERS[kind](facts).map((found) => (typeof found === 'string' ? { kind, text: found } : { ...found, kind })),
  );
}

/** These caveats say that the input was not run as it was given, so they are also passed to `onWarning`. */
export const isAboutInput = ({ kind }: Caveat): boolean => ['idleSetting', 'doubtfulTrace', 'leftOut'].includes(kind);
