import type { OwnMachines } from '../../machines/own-machines.js';
import { InputError } from '../../protocol/errors.js';
import { MAX_THREADS } from '../../protocol/limits.js';
import type { RunObserver } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import type { Workload } from '../../protocol/transaction.js';
import { ENGINE_NAMES, type EngineName } from '../engines/engine.js';
import { usableCores } from '../threads/cores.js';
import { placeOnThreads } from '../threads/placement.js';
import { fastestThreads, isIndivisible, type Planned, slowerThanOne } from '../threads/thread-count.js';
import type { Readout } from '../units/accelerator.js';
import { EventHub, needsTransactions } from './event-hub.js';
import type { Job } from './job.js';
import { requireClean } from './leftovers.js';
import { chartWarnings, idleLinksWarning, lostFieldsWarning, type OwnCharts, tryCharts } from './own-charts.js';
import { runInThisThread } from './run-in-this-thread.js';
import { type InputCounts, TaskSupply } from './task-supply.js';

export interface HostOptions {
  /** `compiled` unless given. */
  readonly engine?: EngineName;
  /** With 1 the emulation runs in the calling thread. The default is the count that should be fastest. */
  readonly threads?: number;
  readonly observers?: readonly RunObserver[];
  /** Statecharts to use instead of the built-in ones. Functions cannot cross threads, so more than one needs their `source`. */
  readonly machines?: OwnMachines;
  readonly source?: Job['source'];
  readonly signal?: AbortSignal;
  readonly onWarning?: (message: string) => void;
}

export interface HostRun {
  readonly readout: Readout;
  readonly input: InputCounts;
  /** The engine that ran. It is `xstate` even if only one of a user's charts needed that engine. */
  readonly engine: EngineName;
  /** At most one for each node or, in a single node, for each Transaction Agent and channel. */
  readonly threads: number;
  /** Whether the design has a place for any of the user's machines. */
  readonly ranOwn: boolean;
}

function threadsFor(settings: Planned, engine: EngineName, { threads, machines, source }: HostOptions): number {
  const staysHere = machines !== undefined && source === undefined;
  if (threads === undefined) return staysHere ? 1 : fastestThreads(settings, engine, usableCores());
  if (!Number.isInteger(threads) || threads < 1 || threads > MAX_THREADS) {
    throw new InputError(`threads must be a whole number from 1 to ${MAX_THREADS}, not ${threads}.`);
  }
  if (staysHere && threads > 1) {
    throw new InputError(
      "Swapped machines cannot be sent to worker threads: give their module's path, or use one thread.",
    );
  }
  return threads;
}

function warnOfThreads(
  settings: Planned,
  engine: EngineName,
  asked: number,
  used: number,
  warn?: HostOptions['onWarning'],
): void {
  const unit = settings.nodes > 1 || isIndivisible(settings) ? 'node' : 'Transaction Agent and channel';
  if (used < asked)
    warn?.(
      `Using ${used === 1 ? 'one thread' : `${used} threads`}, not ${asked}: there is at most one for each ${unit}.`,
    );
  const reason = slowerThanOne(settings, engine, used, usableCores());
  if (reason) warn?.(`With the ${engine} engine ${used} threads are likely to be slower than one: ${reason}.`);
}

/** The control software: it places the workload in HBM, starts the agents, and reads their counters at the end. */
export async function runAccelerator(
  settings: Settings,
  workload: Workload,
  options: HostOptions,
  onProgress: Job['onProgress'],
): Promise<HostRun> {
  const { engine = 'compiled', observers = [], machines, source, signal } = options;
  if (!ENGINE_NAMES.includes(engine)) throw new InputError(`engine must be xstate or compiled, not ${engine}.`);
  const planned = { ...settings, roughTxns: workload.roughTxns };
  const wanted = threadsFor(planned, engine, options);
  const placement = placeOnThreads(settings, isIndivisible(settings) ? 1 : wanted);
  const threads = placement.length;
  if (options.threads !== undefined) warnOfThreads(planned, engine, options.threads, threads, options.onWarning);
  signal?.throwIfAborted();
  const supply = new TaskSupply(settings, workload, needsTransactions(observers));
  const job: Job = { settings, engine, source, supply, hub: new EventHub(observers, supply), signal, onProgress };
  let slowest = engine;
  let ownCharts = 0;
  const onBuilt = (charts: OwnCharts): void => {
    for (const message of chartWarnings(machines ?? {}, charts, engine)) options.onWarning?.(message);
    ownCharts = charts.size;
    if ([...charts.values()].some(({ xstateOnly }) => xstateOnly)) slowest = 'xstate';
  };
  try {
    if (machines && threads > 1) onBuilt(tryCharts(settings, machines));
    const readout =
      threads === 1
        ? await runInThisThread(job, machines, onBuilt)
        : await (await import('./run-on-threads.js')).runOnThreads(job, placement);
    for (const remark of new Set(readout.resting.flatMap(({ remarks }) => remarks))) options.onWarning?.(remark);
    if (readout.lostFields?.length) options.onWarning?.(lostFieldsWarning(readout.lostFields));
    if (readout.resting.some(({ movedTo }) => movedTo)) slowest = 'xstate';
    requireClean(readout);
    if (machines?.links && readout.ownLinks.length === 0) options.onWarning?.(idleLinksWarning(settings));
    const ranOwn = ownCharts + readout.ownLinks.length > 0;
    return { readout, input: supply.inputCounts(), engine: slowest, threads, ranOwn };
  } finally {
    await supply.close();
  }
}
