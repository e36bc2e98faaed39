import { isInteractive } from './acquire.js';
import { type NetworkFigures, networkFigures, usualFigures } from './network.js';
import { type PlatformName, platformOf } from './platform.js';
import { POLICY_NAMES, type Policy, policyOf } from './policy.js';
import type { Need } from './setting-kinds.js';
import { SETTINGS, type SettingName, type Settings } from './settings.js';

/** `ownWorkload`: a program gave the transactions, instead of those that the settings name. */
export type RunSettings = Settings & { readonly ownWorkload?: boolean };

interface Condition {
  /** Completes "… has no effect". */
  readonly otherwise: string;
  readonly holds: (settings: RunSettings) => boolean;
}

export const builtIn = ({ trace, ownWorkload }: RunSettings): boolean => trace.length === 0 && !ownWorkload;

export const placesByPartition = (s: Settings): boolean => s.nodes > 1 || platformOf(s).partitionsWithinNode;

const mayHavePartitions = ({ keysPerPartition, trace }: RunSettings): boolean =>
  keysPerPartition === null ? trace.length > 0 : keysPerPartition !== 'off';

const onPlatform = (name: PlatformName): Condition => ({
  otherwise: `without the ${name} platform`,
  holds: (s) => s.platform === name,
});

const onWorkload = (name: Settings['workload']): Condition => ({
  otherwise: `without the ${name} workload`,
  holds: (s) => builtIn(s) && s.workload === name,
});

function ofPolicy(where: string, holds: (policy: Policy) => boolean): Condition {
  const others = POLICY_NAMES.filter((policy) => !holds(policyOf({ policy })));
  return { otherwise: `under ${others.join(' or ')}, where ${where}`, holds: (s) => holds(policyOf(s)) };
}

const tpcc = onWorkload('tpcc');

/** What each need in a setting's declaration asks of a run. */
export const CONDITIONS: Record<Need, Condition> = {
  fpga: onPlatform('fpga'),
  cpu: onPlatform('cpu'),
  tpcc,
  ycsb: onWorkload('ycsb'),
  writes: { otherwise: 'with ycsbWriteShare=0', holds: (s) => s.ycsbWriteShare > 0 },
  // Where partitions choose the lock unit, their number matters on any workload.
  warehouses: { ...tpcc, holds: (s) => tpcc.holds(s) || (platformOf(s).partitionsWithinNode && mayHavePartitions(s)) },
  namedWorkload: { otherwise: 'beside a workload of your own', holds: (s) => !s.ownWorkload },
  noTrace: { otherwise: 'on a trace', holds: (s) => s.trace.length === 0 },
  randomness: {
    otherwise: 'without a built-in workload or arrivalRate',
    holds: (s) => builtIn(s) || s.arrivalRate !== null,
  },
  sharedEntries: { otherwise: 'with mapping=exact', holds: (s) => s.mapping !== 'exact' },
  singleLoads: { otherwise: 'with burstLoad', holds: (s) => !s.burstLoad },
  overlap: {
    otherwise: 'on one node without outstandingAccesses above 1',
    holds: (s) => s.outstandingAccesses > 1 || s.nodes > 1,
  },
  retries: { otherwise: 'without retries', holds: (s) => s.retries > 0 },
  waiting: ofPolicy('nobody waits', (policy) => policy.needsWaitQueue),
  passing: ofPolicy('nobody passes a waiter', (policy) => policy.passesWaiters),
  limitedSearch: ofPolicy('the whole wait queue is searched', (policy) => !policy.wounds),
  interactive: { otherwise: 'without acquire=interactive', holds: isInteractive },
  nodes: { otherwise: 'on one node', holds: (s) => s.nodes > 1 },
  partitions: { otherwise: 'on one node', holds: placesByPartition },
  batches: { otherwise: 'with batchMessages=1', holds: (s) => networkFigures(s).batchMessages > 1 },
  twoPhases: { otherwise: 'without two-phase commit', holds: (s) => s.commitProtocol === 'two-phase' },
};

/** The fitted costs as 0.2 had them. The defaults are those of `cpuModel=2`. */
const FIRST_CPU_COSTS: Partial<Settings> = { cpuSendNs: 200, cpuDataNs: 328, cpuSignalNs: 11_520, cpuBeginNs: 2416 };

/** The value that follows from other settings. One that follows the workload is known only once that is open. */
export function derivedValue(name: SettingName, others: Settings): number | undefined {
  const { initial, rules } = SETTINGS[name];
  if (rules.follows === 'nodes') return Number(initial) * others.nodes;
  if (rules.follows === 'cpuModel') return Number(others.cpuModel === 1 ? FIRST_CPU_COSTS[name] : initial);
  return rules.follows === 'network' ? usualFigures(others)[name as keyof NetworkFigures] : undefined;
}
