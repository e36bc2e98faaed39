import type { EngineName } from '../actors/engines/engine.js';
import { type HostOptions, runAccelerator } from '../actors/host/host.js';
import { type Caveat, caveatsOf, isAboutInput, timeoutsFillTheRun } from '../analysis/caveats/caveats.js';
import type { TimeoutWatch } from '../analysis/caveats/timeout-watch.js';
import { watchesFor } from '../analysis/caveats/watches.js';
import type { CheckReport } from '../analysis/check/history-checker.js';
import { type Result, summarise } from '../analysis/result.js';
import { VERSION } from '../files/version.js';
import type { OwnMachines } from '../machines/own-machines.js';
import { agentCount } from '../protocol/design-name.js';
import { idleWarnings } from '../protocol/idle-settings.js';
import { platformOf } from '../protocol/platform.js';
import { parseSettings, resolveSettings, type SettingsInput, withLength } from '../protocol/resolve-settings.js';
import type { Given } from '../protocol/saved-settings.js';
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
  /** Why the result may mislead. An ordinary long run has none. */
  readonly caveats: readonly Caveat[];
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

/** A run, and its workload for whoever will open that again: a trace need not then be sorted twice. */
export interface Emulated {
  readonly run: Run;
  readonly workload: Workload;
  readonly machines?: OwnMachines;
}

class SeenEnough extends Error {}

/** Repeats the start of a run under a `TimeoutWatch`. Watching every run would slow it, for a caveat that few get. */
async function repeatFor(
  watch: TimeoutWatch,
  config: Settings,
  workload: Workload,
  options: HostOptions,
): Promise<void> {
  const stop = (): void => {
    if (watch.hasEnough) throw new SeenEnough();
  };
  const { machines, signal } = options;
  await runAccelerator(
    config,
    workload,
    { machines, signal, threads: 1, observers: [watch, { kinds: ['abort'], next: stop }] },
    () => {},
  ).catch((error) => {
    if (!(error instanceof SeenEnough)) throw error;
  });
}

/** What the caveats are to cover. */
interface Scope {
  /** The settings that the user gave. Any of them that has no effect gets a caveat. */
  readonly asked?: readonly Given[];
  /** Only the result will be read, so no observer is added for the caveats. */
  readonly resultOnly?: boolean;
}

export async function emulateAndKeep(
  input: SettingsInput,
  options: EmulateOptions,
  { asked = [parseSettings(input)], resultOnly }: Scope = {},
): Promise<Emulated> {
  const startedAt = performance.now();
  requireKnownOptions(options, EMULATE_OPTIONS);
  const resolved = resolveSettings(input);
  refuseMachinesInSettings(resolved, options.machines);
  const machines = await loadMachines(options.machines);
  const source = sourceOf(machines);
  const given = { ...resolved, machines: source?.path ?? null };
  const asRun = { ...given, ownWorkload: options.workload !== undefined };
  const workload = options.workload ?? (await workloadFor(given));
  const config = withPlacement(withLength(given, workload.endless), workload);
  const idle = [
    ...new Set(asked.flatMap((some) => idleWarnings(some, [asRun]))),
    overruledNetwork(config) ?? [],
  ].flat();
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
  const { timeouts, upgrades } = resultOnly ? {} : watchesFor(config, builtIn(asRun));
  // Lock units that list their owners need no `ContentionProbe`, so watching is cheap and the run is not repeated.
  const repeats = workload.repeatable && !platformOf(config).knowsOwners;
  const ours = [checker, upgrades, repeats ? undefined : timeouts].filter((observer) => observer !== undefined);
  // Ours come first, so that they see each event before a user's observer can change it.
  const observers = [...ours, ...(options.observers ?? [])];
  const onHost = { ...options, machines, source, observers };
  const {
    readout,
    input: counts,
    engine,
    threads,
    ranOwn,
  } = await runAccelerator(config, workload, onHost, onProgress).catch((error) =>
    Promise.reject(withFirstViolation(error, checker)),
  );
  const reading = workload.reading?.();
  const result = summarise(config, readout, counts, builtIn(asRun));
  const { agents } = readout;
  if (timeouts && repeats && timeoutsFillTheRun(config, agents)) await repeatFor(timeouts, config, workload, onHost);
  const caveats = caveatsOf({
    settings: config,
    result,
    agents,
    input: counts,
    builtIn: builtIn(asRun),
    reading,
    falseTimeoutShare: timeouts?.falseShare,
    upgrade: upgrades?.shared(),
    unchecked: ranOwn && !checker,
    machinesUnused: machines && !ranOwn,
    idle,
  });
  for (const { text } of caveats.filter(isAboutInput)) options.onWarning?.(text);
  const wallSeconds = (performance.now() - startedAt) / 1000;
  const host = { engine, threads, wallSeconds, events: readout.events };
  const run: Run = {
    format: 1,
    lockloom: VERSION,
    config: ranOwn ? config : { ...config, machines: null },
    result,
    caveats,
    ...(reading && { reading }),
    ...(machines && ranOwn && { machines: recordOf(machines, readout.ownLinks) }),
    ...(checker && { check: checker.finish() }),
    host,
  };
  return { run, workload, machines };
}

/** Emulates one accelerator on one workload, to the end. */
export async function emulate<W extends string = string>(
  input: SettingsInput<W> = {},
  options: EmulateOptions = {},
): Promise<Run> {
  const { run } = await emulateAndKeep(input, options);
  warnIfUnsafe(run.check, options.onWarning);
  return run;
}
