import { NETWORK_FIGURES, NETWORKS, networkFigures } from './network.js';
import { withDefaults } from './resolve-settings.js';
import { SETTING_GROUPS, SETTING_NAMES, type SettingName, type Settings, TRACE_OPTIONS } from './settings.js';

/** `ownWorkload`: a program gave the transactions, instead of those that the settings name. */
export type RunSettings = Settings & { readonly ownWorkload?: boolean };

/** Settings that only some runs read, and what those runs have in common. A setting may be in several. */
interface Condition {
  readonly names: readonly SettingName[];
  /** Completes "… has no effect". */
  readonly when: string;
  readonly read: (settings: RunSettings) => boolean;
  /** Values that ask for what happens anyway. */
  readonly except?: Partial<Settings>;
}

const startingWith = (prefix: string): SettingName[] => SETTING_NAMES.filter((name) => name.startsWith(prefix));
export const builtIn = ({ trace, ownWorkload }: RunSettings): boolean => trace.length === 0 && !ownWorkload;

const mayHavePartitions = ({ keysPerPartition, trace }: RunSettings): boolean =>
  keysPerPartition === null ? trace.length > 0 : keysPerPartition !== 'off';
const NETWORK_SETTINGS = Object.keys(SETTING_GROUPS.Network) as SettingName[];

const CONDITIONS: readonly Condition[] = [
  {
    names: ['workload', 'trace', ...TRACE_OPTIONS],
    when: 'beside a workload of your own',
    read: (s) => !s.ownWorkload,
  },
  { names: ['workload'], when: 'on a trace', read: (s) => s.trace.length === 0 },
  { names: startingWith('ycsb'), when: 'without the ycsb workload', read: (s) => builtIn(s) && s.workload === 'ycsb' },
  {
    names: ['warehouses'],
    when: 'without the tpcc workload',
    read: (s) => (builtIn(s) && s.workload === 'tpcc') || (s.platform === 'cpu' && mayHavePartitions(s)),
  },
  {
    names: ['seed'],
    when: 'without a built-in workload or arrivalRate',
    read: (s) => builtIn(s) || s.arrivalRate !== null,
  },
  { names: startingWith('cpu'), when: 'without the cpu platform', read: (s) => s.platform === 'cpu' },
  {
    names: [
      'slots',
      'timeoutCycles',
      'memoryLatencyNs',
      'accessCycles',
      'loadCyclesPerLock',
      'sendCycles',
      'receiveCycles',
      'linkCycles',
      'hbmPort',
      'outstandingAccesses',
      'burstLoad',
      'waitQueueEntries',
      'probeLimit',
      'queueOrder',
      'queueDepth',
      'responseQueueDepth',
      'dataItemBytes',
      'commitProtocol',
      'prepareSlots',
    ],
    when: 'without the fpga platform',
    read: (s) => s.platform === 'fpga',
    except: { slots: 1, queueOrder: 'fair' },
  },
  { names: ['tableEntries'], when: 'with mapping=exact', read: (s) => s.mapping !== 'exact' },
  { names: ['loadCyclesPerLock'], when: 'with burstLoad', read: (s) => !s.burstLoad },
  {
    names: ['hbmPort'],
    when: 'on one node without outstandingAccesses above 1',
    read: (s) => s.outstandingAccesses > 1 || s.nodes > 1,
  },
  { names: ['backoffCycles'], when: 'without retries', read: (s) => s.retries > 0 },
  {
    names: ['waitQueueEntries', 'probeLimit', 'queueOrder', 'cpuTimeoutMs'],
    when: 'under no-wait, where nobody waits',
    read: (s) => s.policy !== 'no-wait',
  },
  { names: ['queueOrder'], when: 'under wait-die, where nobody passes a waiter', read: (s) => s.policy !== 'wait-die' },
  {
    names: [...NETWORK_SETTINGS.filter((name) => name !== 'keysPerPartition'), 'cpuSendDelayNs'],
    when: 'on one node',
    read: (s) => s.nodes > 1,
    except: { cpuSendDelayNs: 0 },
  },
  { names: ['keysPerPartition'], when: 'on one node', read: (s) => s.nodes > 1 || s.platform === 'cpu' },
  { names: ['batchCycles'], when: 'with batchMessages=1', read: (s) => networkFigures(s).batchMessages > 1 },
  { names: ['prepareSlots'], when: 'without two-phase commit', read: (s) => s.commitProtocol === 'two-phase' },
];

/** Why none of the runs reads a setting, as a sentence; nothing where one does. */
export function idleWarning(name: string, runs: readonly RunSettings[], value?: unknown): string | undefined {
  const conditions = CONDITIONS.filter(({ names }) => names.some((listed) => listed === name));
  const reasons = new Set<string>();
  for (const run of runs) {
    const unmet = conditions.find(({ read }) => !read(run));
    if (!unmet || (value !== undefined && unmet.except?.[name as SettingName] === value)) return undefined;
    reasons.add(unmet.when);
  }
  return reasons.size > 0 ? `${name} has no effect ${[...reasons].join(', or ')}.` : undefined;
}

/** As many as the first release had. */
const FEWEST_IN_SAVED_CONFIG = 39;

/** A run's `config` names every setting, so naming one there is not asking for it, but changing one is. */
export const isSavedConfig = (given: object): boolean => Object.keys(given).length >= FEWEST_IN_SAVED_CONFIG;

/** Whether a saved config would hold this value if nobody had set it. */
function isDefault(saved: Partial<Settings>, name: string, value: unknown): boolean {
  const defaults = withDefaults({ nodes: saved.nodes ?? 1 });
  const figure = NETWORK_FIGURES.find((listed) => listed === name);
  if (figure && Object.values(NETWORKS).some((network) => value === network[figure])) return true;
  return JSON.stringify(value) === JSON.stringify(defaults[name as SettingName]);
}

/** A warning for each setting that was given and that none of the runs reads. */
export function idleWarnings(given: Partial<Settings>, runs: readonly RunSettings[]): string[] {
  const saved = isSavedConfig(given);
  return Object.entries(given)
    .filter(([name, value]) => !(saved && isDefault(given, name, value)))
    .flatMap(([name, value]) => idleWarning(name, runs, value) ?? []);
}
