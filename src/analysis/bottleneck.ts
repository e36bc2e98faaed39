import type { AgentReadout } from '../actors/units/transaction-agent.js';
import { HBM_PORT_NS, portCyclesOf } from '../memory/hbm-channel.js';
import { ALL_SLOT_STATES, type SlotState, STAGE_TITLES, type Stage } from '../protocol/life-cycle.js';
import { platformOf } from '../protocol/platform.js';
import type { Settings } from '../protocol/settings.js';
import { sum } from '../protocol/sum.js';
import { timingOf } from '../protocol/timing.js';
import { percent, rateText } from './format.js';
import { NETWORK_UNIT_TITLES, type NetworkResult, type NetworkUnit } from './network.js';
import type { Load } from './offered-load.js';
import { PLATFORM_FIGURES } from './platform-figures.js';

/** What holds up agents that have work. */
type Limit =
  | Stage
  | 'lockAgent'
  | 'crossbar'
  | 'lockWaits'
  | 'backingOff'
  | 'slots'
  | 'networkCredits'
  | 'networkPort'
  | Exclude<NetworkUnit, `${string}Port`>
  | 'networkLatency'
  | 'roundTrips';

export interface Bottleneck {
  readonly kind: Limit | 'unevenWork' | 'shortRun' | 'overload' | 'offeredLoad';
  /** With `unevenWork`, `shortRun` and `overload`: what holds up the agents that have the work. */
  readonly limit?: Limit;
  /** The same in words, with the figure that shows it. */
  readonly text: string;
}

interface Measured {
  readonly settings: Settings;
  readonly cycles: number;
  readonly agents: readonly AgentReadout[];
  readonly lockAgents: readonly { name: string; busy: number }[];
  readonly load: Load | undefined;
  readonly network: NetworkResult | undefined;
  /** A built-in workload draws alike for every agent, so their shares differ only by chance. */
  readonly builtIn: boolean;
}

interface Finding {
  readonly kind: Limit;
  readonly text: string;
}

/** A unit that is occupied for this share of the time sets the pace. Below it, transactions are waiting on latency. */
const SATURATED = 0.85;
/** The share of a transaction's time spent awaiting grants or backing off above which conflicts are the cause. */
const CONTENDED = 0.25;
/** If the mean agent has less than this share of the last one's work and time, an even deal would gain 25% or more. */
const UNEVEN = 0.8;
/** The HBM port is named as the limit if it takes this share of commit time. The rest is each last access's latency. */
const PORT_BOUND = 0.5;

/** A node that waits for credits for this share of the run sends at the pace at which they come back. */
const CREDIT_BOUND = 0.5;

/** What holds up all agents alike, however the work is dealt. */
const SHARED_LIMITS: readonly Limit[] = [
  'lockAgent',
  'lockWaits',
  'backingOff',
  'networkCredits',
  'networkPort',
  'packetSender',
  'packetReceiver',
  'remoteAgent',
];

const total = (agents: readonly AgentReadout[], read: (agent: AgentReadout) => number): number => sum(agents.map(read));

function portNote(settings: Settings, agents: readonly AgentReadout[]): string {
  const { accessCycles, memoryCycles } = timingOf(settings);
  const portCycles = portCyclesOf(settings);
  const otherwise = Math.max(accessCycles, (accessCycles + memoryCycles) / settings.outstandingAccesses);
  const inPort = portCycles * total(agents, ({ counters }) => counters.reads + counters.writes);
  const committing = total(agents, ({ stages }) => stages.commitController.busyCycles);
  if (portCycles <= otherwise || inPort < PORT_BOUND * committing) return '';
  return `, held to one access in ${HBM_PORT_NS[settings.hbmPort]} ns by its ${settings.hbmPort} HBM port`;
}

function networkUnits({ network }: Measured): { kind: Limit; title: string; busy: number; whileWorking: number }[] {
  return (network?.nodes ?? []).flatMap((shares, node) =>
    (Object.entries(shares) as [NetworkUnit, number][]).map(([unit, busy]) => ({
      kind: unit === 'sendingPort' || unit === 'receivingPort' ? 'networkPort' : unit,
      title: `${NETWORK_UNIT_TITLES[unit]} of node ${node}`,
      busy,
      whileWorking: busy,
    })),
  );
}

/** `busy` is over the whole run, and `whileWorking` leaves out the time in which a stage's agent has no transaction. */
function busiestUnit(run: Measured, agents: readonly AgentReadout[]): Finding & { busy: number; whileWorking: number } {
  const working = total(agents, ({ counters }) => counters.finishedAt - (run.load ? counters.arrivals.idleCycles : 0));
  const platform = platformOf(run.settings);
  const units = [
    ...platform.stages.map((kind) => {
      const cycles = total(agents, ({ stages }) => stages[kind].busyCycles);
      const busy = cycles / (agents.length * run.cycles || 1);
      return { kind, title: STAGE_TITLES[kind], busy, whileWorking: cycles / (working || 1) };
    }),
    ...run.lockAgents.map(({ name, busy }) => ({
      kind: 'lockAgent' as const,
      title: `${platform.words.lockUnit} ${name}`,
      busy,
      whileWorking: busy,
    })),
    ...networkUnits(run),
  ];
  const by = run.load && !run.load.overloaded ? 'busy' : 'whileWorking';
  const { title, ...unit } = units.reduce((best, other) => (other[by] > best[by] ? other : best));
  const hidden = unit.busy < SATURATED && unit[by] - unit.busy >= 0.01;
  const aside = hidden ? ` (${percent(unit.whileWorking)} while its agent has work)` : '';
  return { ...unit, text: `${title}, busy ${percent(unit.busy)} of the time${aside}` };
}

const cyclesIn = (agents: readonly AgentReadout[], states: readonly SlotState[]): number =>
  total(agents, ({ counters }) => sum(states.map((state) => counters.slotCycles[state])));

const lifetimeOf = (agents: readonly AgentReadout[]): number =>
  cyclesIn(
    agents,
    ALL_SLOT_STATES.filter((state) => state !== 'free'),
  ) || 1;

/** What mostly ends the attempts that are tried again. */
function retryCause(agents: readonly AgentReadout[]): string {
  const noVotes = total(agents, ({ counters }) => counters.noVotes);
  const timeouts = total(agents, ({ counters }) => counters.timedOut + counters.retried.timedOut);
  const denials = total(agents, ({ counters }) => counters.denied + counters.retried.denied) - noVotes;
  if (noVotes > Math.max(timeouts, denials)) return 'no votes';
  return timeouts > denials ? 'timeouts' : 'denials';
}

/** Names the longer of the wait for locks (with back-off) and the wait for other nodes, if it reaches `CONTENDED`. */
function longestWaits(run: Measured, agents: readonly AgentReadout[]): Finding | undefined {
  const { network } = run;
  const lifetime = lifetimeOf(agents);
  const remoteGrants = total(agents, (agent) => agent.network?.grantCycles ?? 0);
  const { blockedCycles, remoteVoteCycles } = PLATFORM_FIGURES[run.settings.platform];
  const backingOff = cyclesIn(agents, ['backingOff']) / lifetime;
  const forLocks = total(agents, (agent) => blockedCycles(agent, run.settings)) / lifetime + backingOff;
  const votes = total(agents, remoteVoteCycles);
  const forNodes = (remoteGrants + votes + total(agents, (agent) => agent.network?.releaseCycles ?? 0)) / lifetime;
  if (Math.max(forLocks, forNodes) < CONTENDED) return undefined;
  const ofTime = (share: number): string => `${percent(share)} of a transaction's time`;
  if (network && forNodes > forLocks) {
    return { kind: 'networkLatency', text: `waiting for other nodes, ${ofTime(forNodes)}` };
  }
  return backingOff > forLocks / 2
    ? { kind: 'backingOff', text: `backing off after ${retryCause(agents)}, ${ofTime(backingOff)}` }
    : { kind: 'lockWaits', text: `waiting for locks, ${ofTime(forLocks)}` };
}

function limitOf(run: Measured, agents: readonly AgentReadout[]): Finding {
  const { kind, text, busy, whileWorking } = busiestUnit(run, agents);
  const unit = kind === 'commitController' ? text + portNote(run.settings, agents) : text;
  if (whileWorking >= SATURATED) return { kind, text: unit };
  const withoutCredit = run.network?.withoutCredit ?? 0;
  if (withoutCredit >= CREDIT_BOUND) {
    const text = `network credits, for which a node waits ${percent(withoutCredit)} of the time`;
    return { kind: 'networkCredits', text };
  }
  const waits = longestWaits(run, agents);
  if (waits) return waits;
  const platform = platformOf(run.settings);
  const thinking = cyclesIn(agents, ['thinking']) / lifetimeOf(agents);
  const idle = thinking >= CONTENDED ? `, and they think for ${percent(thinking)} of their time` : '';
  if (platform.stages.length === 0) {
    return {
      kind: 'roundTrips',
      text: `each ${platform.words.agent} blocks on one request at a time${idle}; the busiest unit is ${unit}`,
    };
  }
  const stalls = total(agents, ({ stages }) => stages.getSender.stalledCycles + stages.releaseSender.stalledCycles);
  const stalled = stalls / (agents.length * run.cycles || 1);
  if (stalled <= busy) return { kind: 'slots', text: `too few transactions in flight to fill the ${unit}${idle}` };
  const share = percent(Math.min(1, stalled));
  return { kind: 'crossbar', text: `the round trip over the crossbar, with a sender stalled ${share} of the time` };
}

/** Says so where this agent has far more to do than the others. */
function unevenDeal(run: Measured, agent: AgentReadout): string | undefined {
  const { agents, settings } = run;
  const { workCycles } = PLATFORM_FIGURES[settings.platform];
  if (total(agents, workCycles) >= UNEVEN * agents.length * workCycles(agent)) return undefined;
  const share = percent(workCycles(agent) / total(agents, workCycles));
  return `one of the ${agents.length} ${platformOf(settings).words.agent}s has ${share} of the work`;
}

function underLoad(run: Measured, load: Load): Bottleneck {
  const { settings, agents, cycles } = run;
  const offered = `${rateText(load.offeredTxnPerSecond)} txn/s`;
  const work = agents.map(PLATFORM_FIGURES[settings.platform].workCycles);
  const most = agents[work.indexOf(Math.max(...work))];
  const deal = run.builtIn ? undefined : unevenDeal(run, most);
  const telling = deal ? [most] : agents;
  if (!load.overloaded) {
    const unit = busiestUnit(run, telling);
    const near = unit.busy >= SATURATED ? ', which is near capacity' : '';
    const notes = [deal, `the busiest unit is ${unit.kind === 'lockAgent' ? '' : deal ? 'its ' : 'the '}${unit.text}`];
    const text = [`the offered load of ${offered}${near}`, ...notes, longestWaits(run, agents)?.text].filter(Boolean);
    return { kind: 'offeredLoad', text: text.join('; ') };
  }
  const handled = rateText((total(agents, ({ counters }) => counters.begun) * settings.clockMHz * 1e6) / cycles);
  const limit = limitOf(run, telling);
  const cause = deal ? `${deal}, and its limit` : 'the limit';
  const text = `overload: ${offered} are offered and ${handled} handled, so the waits keep growing; ${cause}: ${limit.text}`;
  return { kind: 'overload', limit: limit.kind, text };
}

export function findBottleneck(run: Measured): Bottleneck {
  const { agents, cycles, load } = run;
  if (load) return underLoad(run, load);
  const finishedAt = ({ counters }: AgentReadout): number => counters.finishedAt;
  const last = agents.reduce((latest, agent) => (finishedAt(agent) > finishedAt(latest) ? agent : latest));
  const running = total(agents, finishedAt) / (agents.length * cycles);
  if (!(running < UNEVEN)) return limitOf(run, agents);
  // The last agent sets the time. Dealing its work to the others would not help where they all need the same locks.
  const limit = limitOf(run, [last]);
  const deal = unevenDeal(run, last);
  if (SHARED_LIMITS.includes(limit.kind)) return limit;
  if (!deal) return limitOf(run, agents);
  const idle = `the ${platformOf(run.settings).words.shortAgent}s idle for ${percent(1 - running)} of the run`;
  if (run.builtIn) {
    const text = `the run is too short to tell, and understates the throughput: by chance ${deal}, which leaves ${idle}; raise --txns`;
    return { kind: 'shortRun', limit: limit.kind, text };
  }
  const text = `unevenly dealt work, with ${idle}; ${deal}, and its limit: ${limit.text}`;
  return { kind: 'unevenWork', limit: limit.kind, text };
}
