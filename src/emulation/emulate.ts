import type { EngineName } from '../actors/engines/engine.js';
import { type HostOptions, runAccelerator } from '../actors/host/host.js';
import type { InputCounts } from '../actors/host/task-supply.js';
import type { CheckReport } from '../analysis/check/history-checker.js';
import { type Result, summarise } from '../analysis/result.js';
import { VERSION } from '../files/version.js';
import type { OwnMachines } from '../machines/own-machines.js';
import { agentCount } from '../protocol/design-name.js';
import { idleWarnings } from '../protocol/idle-settings.js';
import { parseSettings, resolveSettings, type SettingsInput, withLength } from '../protocol/resolve-settings.js';
import { builtIn } from '../protocol/setting-conditions.js';
import type { Settings } from '../protocol/settings.js';
import type { TraceReading } from '../protocol/trace-reading.js';
import type { Workload } from '../protocol/transaction.js';
import { workloadFor } from '../workloads/open-workload.js';
import { overruledNetwork } from './complete-settings.js';
import { requireKnownOptions } from './known-options.js';
import { warnIfUnsafe, withFirstViolation } from './machines/checking.js';
import {
  loadMachines,
  type MachinesOption,
  type MachinesRecord,
  recordOf,
  refuseMachinesInSettings,
  sourceOf,
} from './machines/load.js';
import { withPlacement } from './placement.js';

export interface Progress {
  readonly transactionsEnded: number;
  readonly cycle: number;
  /** From 0 to 1, where the length of the workload is known. */
  readonly fraction: number | undefined;
}

export interface EmulateOptions extends Omit<HostOptions, 'machines' | 'source'> {
  /** Statecharts to use instead of ours: a module's path, or the object that it would export, which needs one thread. */
  readonly machines?: MachinesOption;
  /** Whether to check the run's history, and return `check`. Unless given, a run with `machines` is checked. */
  readonly check?: boolean;
  /** Instead of the built-in workload or trace that the settings name. */
  readonly workload?: Workload;
  readonly onProgress?: (progress: Progress) => void;
}

export const EMULATE_OPTIONS = Object.keys({
  ...{ engine: true, threads: true, observers: true, machines: true, check: true, workload: true },
  ...{ signal: true, onWarning: true, onProgress: true },
} satisfies Record<keyof EmulateOptions, true>);

/** What `lockloom run --json` prints. */
export interface Run {
  readonly format: 1;
  /** The version that emulated it. */
  readonly lockloom: string;
  readonly config: Settings;
  readonly result: Result;
  /** With a trace: what it was read as. */
  readonly reading?: TraceReading;
  /** With a user's machines: which they were. */
  readonly machines?: MachinesRecord;
  readonly check?: CheckReport;
  readonly host: {
    readonly engine: EngineName;
    readonly threads: number;
    readonly wallSeconds: number;
    /** How many events the actors took. */
    readonly events: number;
  };
}

function skipWarning({ skippedTxns, skippedIds }: InputCounts, { maxLocksPerTxn }: Settings): string {
  const ids = skippedIds.map((id) => JSON.stringify(id)).join(', ');
  const more = skippedTxns > skippedIds.length ? ` and ${skippedTxns - skippedIds.length} more` : '';
  const count = skippedTxns === 1 ? '1 transaction' : `${skippedTxns} transactions`;
  return `Left out ${count} with more than maxLocksPerTxn=${maxLocksPerTxn} locks: ${ids}${more}.`;
}

/** A run, and its workload for whoever will open that again: a trace need not then be sorted twice. */
export interface Emulated {
  readonly run: Run;
  readonly workload: Workload;
  readonly machines?: OwnMachines;
}

export async function emulateAndKeep(input: SettingsInput, options: EmulateOptions): Promise<Emulated> {
  const startedAt = performance.now();
  requireKnownOptions(options, EMULATE_OPTIONS);
  const resolved = resolveSettings(input);
  refuseMachinesInSettings(resolved, options.machines);
  const machines = await loadMachines(options.machines);
  const source = sourceOf(machines);
  const given = { ...resolved, machines: source?.path ?? null };
  const asRun = { ...given, ownWorkload: options.workload !== undefined };
  for (const message of idleWarnings(parseSettings(input), [asRun])) options.onWarning?.(message);
  const workload = options.workload ?? (await workloadFor(given));
  const config = withPlacement(withLength(given, workload.endless), workload);
  const overruled = overruledNetwork(config);
  if (overruled) options.onWarning?.(overruled);
  const onProgress = (transactionsEnded: number, cycle: number): void => {
    const byCount = config.txns === null ? undefined : transactionsEnded / (config.txns * agentCount(config));
    const byInput = workload.fractionRead?.();
    const fraction = byInput === undefined ? byCount : Math.max(byInput, byCount ?? 0);
    options.onProgress?.({ transactionsEnded, cycle, fraction });
  };
  const checker =
    (options.check ?? machines)
      ? new (await import('../analysis/check/history-checker.js')).HistoryChecker(config)
      : undefined;
  const observers = [...(options.observers ?? []), ...(checker ? [checker] : [])];
  const onHost = { ...options, machines, source, observers };
  const {
    readout,
    input: counts,
    engine,
    threads,
  } = await runAccelerator(config, workload, onHost, onProgress).catch((error) =>
    Promise.reject(withFirstViolation(error, checker)),
  );
  const reading = workload.reading?.();
  for (const message of reading?.warnings ?? []) options.onWarning?.(message);
  if (counts.skippedTxns > 0) options.onWarning?.(skipWarning(counts, config));
  const wallSeconds = (performance.now() - startedAt) / 1000;
  const host = { engine, threads, wallSeconds, events: readout.events };
  const run: Run = {
    format: 1,
    lockloom: VERSION,
    config,
    result: summarise(config, readout, counts, builtIn(asRun)),
    ...(reading && { reading }),
    ...(machines && { machines: recordOf(machines) }),
    ...(checker && { check: checker.finish() }),
    host,
  };
  return { run, workload, machines };
}

/** Emulates one accelerator on one workload, to the end. */
export async function emulate(input: SettingsInput = {}, options: EmulateOptions = {}): Promise<Run> {
  const { run } = await emulateAndKeep(input, options);
  warnIfUnsafe(run.check, options.onWarning);
  return run;
}
