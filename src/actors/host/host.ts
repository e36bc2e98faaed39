import { ALL_MACHINES, type AllMachines, BASELINE_MACHINES } from '../../machines/machines.js';
import { InputError, RunError } from '../../protocol/errors.js';
import { MAX_THREADS } from '../../protocol/limits.js';
import type { RunObserver } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import type { Workload } from '../../protocol/transaction.js';
import { ENGINE_NAMES, type EngineName } from '../engines/engine.js';
import { usableCores } from '../threads/cores.js';
import { placeOnThreads } from '../threads/placement.js';
import { fastestThreads, isIndivisible, slowerThanOne } from '../threads/thread-count.js';
import type { Readout } from '../units/accelerator.js';
import { EventHub } from './event-hub.js';
import type { Job } from './job.js';
import { runInThisThread } from './run-in-this-thread.js';
import { type InputCounts, TaskSupply } from './task-supply.js';

export interface HostOptions {
  /** `compiled` unless given. */
  readonly engine?: EngineName;
  /** With 1 the emulation runs in the calling thread. The default is the count that should be fastest. */
  readonly threads?: number;
  readonly observers?: readonly RunObserver[];
  /** Statecharts to use instead of the built-in ones. Functions cannot cross threads, so this needs one thread. */
  readonly machines?: Partial<AllMachines>;
  readonly signal?: AbortSignal;
  readonly onWarning?: (message: string) => void;
}

export interface HostRun {
  readonly readout: Readout;
  readonly input: InputCounts;
  readonly engine: EngineName;
  /** At most one for each node or, in a single node, for each Transaction Agent and channel. */
  readonly threads: number;
}

const LEFTOVERS_SHOWN = 12;

function threadsFor(settings: Settings, engine: EngineName, { threads, machines }: HostOptions): number {
  if (threads === undefined) return machines ? 1 : fastestThreads(settings, engine, usableCores());
  if (!Number.isInteger(threads) || threads < 1 || threads > MAX_THREADS) {
    throw new InputError(`threads must be a whole number from 1 to ${MAX_THREADS}, not ${threads}.`);
  }
  if (machines && threads > 1)
    throw new InputError('Swapped machines cannot be sent to worker threads: use one thread.');
  return threads;
}

function warnOfThreads(
  settings: Settings,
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

function warnOfMachines({ platform }: Settings, { machines = {}, onWarning }: HostOptions): void {
  const runs = (name: string): boolean =>
    name.startsWith('packet') || name in BASELINE_MACHINES === (platform === 'cpu');
  const unused = Object.entries(machines).filter(
    ([name, machine]) => !runs(name) && machine !== ALL_MACHINES[name as keyof AllMachines],
  );
  for (const [name] of unused)
    onWarning?.(`The ${name} statechart has no effect: platform=${platform} does not run it.`);
}

function requireClean({ leftovers }: Readout): void {
  if (leftovers.length === 0) return;
  const more = leftovers.length > LEFTOVERS_SHOWN ? [`and ${leftovers.length - LEFTOVERS_SHOWN} more`] : [];
  const lines = [...leftovers.slice(0, LEFTOVERS_SHOWN), ...more].map((line) => `\n  ${line}`);
  throw new RunError(`The run ended with work left behind:${lines.join('')}`);
}

/** The control software: it places the workload in HBM, starts the agents, and reads their counters at the end. */
export async function runAccelerator(
  settings: Settings,
  workload: Workload,
  options: HostOptions,
  onProgress: Job['onProgress'],
): Promise<HostRun> {
  const { engine = 'compiled', observers = [], machines, signal } = options;
  if (!ENGINE_NAMES.includes(engine)) throw new InputError(`engine must be xstate or compiled, not ${engine}.`);
  const wanted = threadsFor(settings, engine, options);
  const placement = placeOnThreads(settings, isIndivisible(settings) ? 1 : wanted);
  warnOfMachines(settings, options);
  const threads = placement.length;
  if (options.threads !== undefined) warnOfThreads(settings, engine, options.threads, threads, options.onWarning);
  signal?.throwIfAborted();
  const supply = new TaskSupply(
    settings,
    workload,
    observers.some(({ kinds }) => kinds.includes('begin')),
  );
  const job: Job = { settings, engine, supply, hub: new EventHub(observers, supply), signal, onProgress };
  try {
    const readout =
      threads === 1
        ? await runInThisThread(job, machines)
        : await (await import('./run-on-threads.js')).runOnThreads(job, placement);
    requireClean(readout);
    return { readout, input: supply.inputCounts(), engine, threads };
  } finally {
    await supply.close();
  }
}
