import type { EngineName } from '../actors/engines/engine.js';
import { builtFile } from '../actors/threads/built-file.js';
import { usableCores } from '../actors/threads/cores.js';
import { WorkerPool } from '../actors/threads/worker-pool.js';
import type { Run } from '../emulation/emulate.js';
import { InputError, messageOf } from '../protocol/errors.js';
import type { SettingsInput } from '../protocol/resolve-settings.js';
import { TRACE_OPTIONS } from '../protocol/settings.js';
import type { TraceReading } from '../protocol/trace-reading.js';
import type { Modules } from './pool-machines.js';
import type { Local, Outcome, Task } from './pool-worker.js';

export type { Outcome };

export interface PoolOptions {
  /** One for each core unless given. */
  readonly threads?: number;
  /** `compiled` unless given. */
  readonly engine?: EngineName;
  /** The modules of a user's machines that the runs' settings name. The pool loads no other module. */
  readonly modules?: Modules;
  /** Objects for every run. They cannot leave this thread, so the runs stay here too. */
  readonly local?: Local;
  /** Unless given, the runs with a user's machines are checked. */
  readonly check?: boolean;
  /** The URL of a module to use instead of `pool-worker.js`. */
  readonly workerFile?: string;
  /** Called by `withPool` at the end, once for each trace. Its warnings are not among those of an outcome. */
  readonly onReading?: (reading: TraceReading) => void;
}

export interface BatchOptions {
  readonly signal?: AbortSignal;
  /** Called as each emulation ends, with its position in the batch. If it throws, the batch ends with that error. */
  readonly onOutcome?: (outcome: Outcome, index: number) => void;
}

/** Runs many emulations side by side, each in one worker thread. The workers stay warm from batch to batch. */
export class EmulationPool {
  readonly threads: number;
  /** How each trace was understood, for each set of trace options, by the run that read the most of it. */
  readonly readings = new Map<string, { reading: TraceReading; locks: number }>();
  private readonly engine: EngineName;
  /** None where the runs stay in this thread. */
  private readonly workers?: WorkerPool<Task, Outcome>;

  constructor(private readonly options: PoolOptions = {}) {
    const { threads = usableCores(), engine = 'compiled', workerFile } = options;
    if (!Number.isInteger(threads) || threads < 1) throw new InputError(`threads must be 1 or more, not ${threads}.`);
    this.threads = threads;
    this.engine = engine;
    if (options.local) return;
    this.workers = new WorkerPool(workerFile ?? builtFile('explore/pool-worker.js'), threads, {
      atomics: 'disabled',
      // Half of V8's usual young heap saves a sixth of a sweep's memory, for a thirtieth more time.
      resourceLimits: { maxYoungGenerationSizeMb: 24 },
    });
    // A worker that dies between two tasks has lost nothing, and Piscina starts another.
    this.workers.on('error', () => {});
  }

  /** Starts the points in the order given and keeps no outcome. A failed point does not stop the others. */
  async each(points: readonly SettingsInput[], { signal, onOutcome }: BatchOptions): Promise<void> {
    const failed = new AbortController();
    const stops = signal ? [signal, failed.signal] : [failed.signal];
    let next = 0;
    const lane = async (): Promise<void> => {
      // A signal for each lane keeps the listeners on any one of them few.
      const stop = AbortSignal.any(stops);
      while (next < points.length) {
        const index = next++;
        const outcome = await this.runOne(points[index], stop);
        stop.throwIfAborted();
        if (outcome.ok) this.keepReading(outcome.run);
        onOutcome?.(outcome, index);
      }
    };
    try {
      // One task more than there are workers, so that a worker has its next one before its last is saved.
      await Promise.all(Array.from({ length: this.threads + 1 }, lane));
    } catch (error) {
      failed.abort(error);
      throw error;
    }
  }

  /** The same, with the outcomes in the order of the points. */
  async run(points: readonly SettingsInput[], { signal, onOutcome }: BatchOptions = {}): Promise<Outcome[]> {
    const outcomes = new Array<Outcome>(points.length);
    const keep = (outcome: Outcome, index: number): void => {
      outcomes[index] = outcome;
      onOutcome?.(outcome, index);
    };
    await this.each(points, { signal, onOutcome: keep });
    return outcomes;
  }

  async close(): Promise<void> {
    await this.workers?.end();
  }

  private keepReading({ config, reading, result }: Run): void {
    if (!reading) return;
    const name = JSON.stringify([config.trace, TRACE_OPTIONS.map((option) => config[option])]);
    const { locks } = result.input;
    if (locks > (this.readings.get(name)?.locks ?? -1)) this.readings.set(name, { reading, locks });
  }

  private async runOne(settings: SettingsInput, signal: AbortSignal): Promise<Outcome> {
    const { modules, local, check } = this.options;
    const task = { settings, engine: this.engine, source: modules?.get(settings.machines ?? ''), check };
    if (!this.workers) return (await import('./pool-worker.js')).default(task, local, signal);
    try {
      return await this.workers.run(task, { signal });
    } catch (error) {
      return { ok: false, error: `Its worker thread stopped: ${messageOf(error)}`, badInput: false };
    }
  }
}

/** Lends a pool to `work`, and closes it however that ends. */
export async function withPool<T>(options: PoolOptions, work: (pool: EmulationPool) => Promise<T>): Promise<T> {
  const pool = new EmulationPool(options);
  try {
    const result = await work(pool);
    for (const { reading } of pool.readings.values()) options.onReading?.(reading);
    return result;
  } finally {
    await pool.close();
  }
}
