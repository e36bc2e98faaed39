import type { InputCounts } from '../actors/host/task-supply.js';
import { combineDigests } from '../actors/probes/response-digest.js';
import type { Readout } from '../actors/units/accelerator.js';
import type { AgentReadout } from '../actors/units/transaction-agent.js';
import type { AgentCounters } from '../memory/csr.js';
import { mergeHistograms, percentile } from '../memory/histogram.js';
import { asksStepwise } from '../protocol/acquire.js';
import { recordOf } from '../protocol/collections.js';
import {
  SLOT_STATES,
  type SlotState,
  STAGES,
  STEP_STATES,
  type Stage,
  type StepState,
  type VotingState,
} from '../protocol/life-cycle.js';
import { platformOf } from '../protocol/platform.js';
import { policyOf } from '../protocol/policy.js';
import type { Settings } from '../protocol/settings.js';
import { sum } from '../protocol/sum.js';
import { type Aborts, abortsOf } from './aborts.js';
import type { BaselineResult } from './baseline.js';
import { type Bottleneck, findBottleneck } from './bottleneck.js';
import { type Distribution, type NetworkResult, networkResultOf } from './network.js';
import { type Load, loadOf } from './offered-load.js';
import { PLATFORM_FIGURES } from './platform-figures.js';

/** Shares of the whole run's time, from 0 to 1. */
export interface Utilisation {
  readonly busy: number;
  readonly stalled: number;
}

export interface AgentResult {
  /** Its own running time: from the start to its last clean-up. */
  readonly cycles: number;
  readonly txnPerSecond: number;
  readonly locksPerSecond: number;
  readonly committed: number;
  readonly timedOut: number;
  readonly denied: number;
}

/** What an emulation found. It is the same for every engine and thread count; docs/reference/results.md explains each field. */
export interface Result {
  /** The length of the run, until the last transaction has ended. */
  readonly cycles: number;
  /** Committed transactions over the time of the whole run. This is the throughput in every report. */
  readonly overallTxnPerSecond: number;
  /** Gets over the time of the whole run. */
  readonly overallLocksPerSecond: number;
  /** The paper's measure, which adds up the agents' own rates. It is too high if they finish at different times. */
  readonly txnPerSecond: number;
  /** The same measure for Gets. */
  readonly locksPerSecond: number;
  /** The share of the transactions that never committed. */
  readonly abortRate: number;
  /** The dropped transactions `byType`, `bySize` and `byReach`, and their `lockShare` of all lock requests. */
  readonly aborts: Aborts;
  /** With `arrivalRate`: the rates that were offered and drawn, the wait to be loaded, and `overloaded`. */
  readonly load?: Load;
  /** The `total`, and how many were `committed`, `timedOut` or `denied` at their last attempt. */
  readonly txns: Readonly<Record<'total' | 'committed' | 'timedOut' | 'denied', number>>;
  /**
   * The `gets`, and how many were `granted`, `waited`, `denied` and `released`. A Get can both wait and be granted.
   * `outOfOrder` counts grants that overtook an earlier Get of the same transaction.
   */
  readonly locks: Readonly<Record<'gets' | 'granted' | 'waited' | 'denied' | 'released' | 'outOfOrder', number>>;
  /** Under `wound-wait`: the wounds that were sent, also those that came too late to abort anything. */
  readonly wounds?: number;
  /** A 64-bit hash over every lock response and its cycle. */
  readonly digest: string;
  /**
   * The workload as it was given: `txns` and `locks`, with `mergedLocks`, `skippedTxns` and `skippedLocks` among them.
   */
  readonly input: Readonly<Record<'txns' | 'locks' | 'mergedLocks' | 'skippedTxns' | 'skippedLocks', number>>;
  /** All attempts, also those that were retried. */
  readonly attempts: Readonly<Record<'total' | 'timedOut' | 'denied', number>>;
  /** The `reads` and `writes` of data at the commit. */
  readonly accesses: Readonly<Record<'reads' | 'writes', number>>;
  /**
   * The `mean`, `p50`, `p90`, `p99` and `max` of committed transactions, from loading or arrival to the end of the
   * last attempt. Percentiles are at most 0.4% low.
   */
  readonly latencyCycles: Readonly<Record<'mean' | 'p50' | 'p90' | 'p99' | 'max', number>>;
  /** The mean cycles that a transaction spends in each state of its slot. */
  readonly slotCycles: Readonly<
    Record<Exclude<SlotState, 'free' | VotingState | StepState>, number> &
      Partial<Record<VotingState | StepState, number>>
  >;
  /** Each Transaction Agent's running time, rates and outcomes. */
  readonly agents: readonly AgentResult[];
  /** The share of the run in which each stage was `busy`, or `stalled` by a full output, over all agents. */
  readonly stages: Readonly<Record<Stage, Utilisation>>;
  /** The same for each Lock Agent. */
  readonly lockAgents: readonly (Utilisation & { readonly name: string; readonly requests: number })[];
  /** On `cpu`: where the clients' time goes. */
  readonly baseline?: BaselineResult;
  /** With several nodes or on `cpu`: how far the transactions reach. */
  readonly distribution?: Distribution;
  /** With several nodes: the traffic, and the time spent on it. */
  readonly network?: NetworkResult;
  /** What sets the pace, as a `kind` and a `text`. */
  readonly bottleneck: Bottleneck;
}

const ratio = (part: number, whole: number): number => (whole === 0 ? 0 : part / whole);

function agentResult({ counters }: AgentReadout, clockMHz: number): AgentResult {
  const { finishedAt: cycles, committed, timedOut, denied, gets } = counters;
  const perSecond = (count: number): number => ratio(count * clockMHz * 1e6, cycles);
  return { cycles, txnPerSecond: perSecond(committed), locksPerSecond: perSecond(gets), committed, timedOut, denied };
}

/** Works the result out from the counters that the host has read. */
export function summarise(settings: Settings, readout: Readout, input: InputCounts, builtIn: boolean): Result {
  const count = (read: (counters: AgentCounters) => number): number => sum(readout.agents.map((a) => read(a.counters)));
  const agents = readout.agents.map((agent) => agentResult(agent, settings.clockMHz));
  const cycles = Math.max(...agents.map((agent) => agent.cycles));
  const agentCycles = agents.length * cycles;
  const counters = readout.agents.map((agent) => agent.counters);
  const txns = {
    total: count((c) => c.begun),
    ...recordOf(['committed', 'timedOut', 'denied'], (key) => count((c) => c[key])),
  };
  const aborted = recordOf(['timedOut', 'denied'], (cause) => txns[cause] + count((c) => c.retried[cause]));
  const latency = mergeHistograms(counters.map((c) => c.latency));
  const tables = readout.channels.flatMap((channel) => channel.lockAgents);
  const occupied = [
    ...SLOT_STATES.filter((state) => state !== 'free'),
    ...platformOf(settings).votingStates(settings),
    ...(asksStepwise(settings) ? STEP_STATES : []),
  ];
  const network = settings.nodes > 1 ? networkResultOf(settings, readout, cycles) : undefined;
  const remote = (purpose: 'read' | 'write'): number =>
    sum(readout.networks.map((it) => it.remoteAgent?.accesses[purpose] ?? 0));
  const inState = (state: SlotState): number => count((c) => c.slotCycles[state]);
  const measured = {
    slotCycles: recordOf(occupied, (state) => ratio(inState(state), txns.total)),
    agents,
    stages: recordOf(STAGES, (stage) => ({
      busy: ratio(sum(readout.agents.map(({ stages }) => stages[stage].busyCycles)), agentCycles),
      stalled: ratio(sum(readout.agents.map(({ stages }) => stages[stage].stalledCycles)), agentCycles),
    })),
    lockAgents: tables.map(({ name, requests, busyCycles, stalledCycles }) => ({
      name,
      requests,
      busy: ratio(busyCycles, cycles),
      stalled: ratio(stalledCycles, cycles),
    })),
  };
  const mostBusy = Math.max(...[...Object.values(measured.stages), ...measured.lockAgents].map(({ busy }) => busy));
  const { arrivalRate, clockMHz } = settings;
  const load = arrivalRate === null ? undefined : loadOf(counters, mostBusy * cycles, arrivalRate, clockMHz);
  return {
    cycles,
    overallTxnPerSecond: ratio(txns.committed * settings.clockMHz * 1e6, cycles),
    overallLocksPerSecond: ratio(count((c) => c.gets) * settings.clockMHz * 1e6, cycles),
    txnPerSecond: sum(agents.map((agent) => agent.txnPerSecond)),
    locksPerSecond: sum(agents.map((agent) => agent.locksPerSecond)),
    abortRate: ratio(txns.timedOut + txns.denied, txns.total),
    aborts: abortsOf(readout.agents, input),
    ...(load && { load }),
    txns,
    locks: {
      gets: count((c) => c.gets),
      granted: count((c) => c.responses.granted),
      waited: count((c) => c.responses.waiting),
      denied: count((c) => c.responses.aborted),
      released: count((c) => c.responses.released),
      outOfOrder: count((c) => c.outOfOrder),
    },
    ...(policyOf(settings).wounds && { wounds: count((c) => c.wounds) }),
    digest: combineDigests(tables.map((table) => table.digest)),
    input: {
      txns: txns.total + input.skippedTxns,
      locks: input.requested,
      mergedLocks: input.merged,
      skippedTxns: input.skippedTxns,
      skippedLocks: input.skippedLocks,
    },
    attempts: { total: txns.committed + aborted.timedOut + aborted.denied, ...aborted },
    accesses: { reads: count((c) => c.reads) + remote('read'), writes: count((c) => c.writes) + remote('write') },
    latencyCycles: {
      mean: ratio(latency.sum, latency.total),
      p50: percentile(latency, 50),
      p90: percentile(latency, 90),
      p99: percentile(latency, 99),
      max: latency.max,
    },
    ...measured,
    ...PLATFORM_FIGURES[settings.platform].furtherFields(settings, readout),
    ...(network && { network }),
    bottleneck: findBottleneck({
      settings,
      cycles,
      agents: readout.agents,
      lockAgents: measured.lockAgents,
      load,
      network,
      builtIn,
    }),
  };
}
