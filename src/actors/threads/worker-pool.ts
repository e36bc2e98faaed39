import type { ResourceLimits, Worker } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { builtFile } from './built-file.js';

/** A fixed number of threads, which may be ended at any moment. They run the default export of the module at `url`. */
export class WorkerPool<Task, Result> extends Piscina<Task, Result> {
  /** Also those that Piscina has forgotten because they were aborted or have crashed. */
  private readonly exits = new Map<Worker, Promise<unknown>>();

  constructor(url: string, threads: number, options: { atomics?: 'disabled'; resourceLimits?: ResourceLimits } = {}) {
    const filename = builtFile('actors/threads/worker-entry.cjs');
    super({ ...options, filename, workerData: url, minThreads: threads, maxThreads: threads });
    this.watchWorkers();
    this.on('workerCreate', () => this.watchWorkers());
  }

  /** Ends the workers for good, and waits until the last has gone. */
  async end(): Promise<void> {
    // When an aborted worker exits, Piscina would fill the pool up to its least size again.
    this.options.minThreads = 0;
    await Promise.all([this.destroy(), ...this.exits.values()]);
  }

  private watchWorkers(): void {
    for (const worker of this.threads) {
      if (!this.exits.has(worker)) this.exits.set(worker, new Promise((resolve) => worker.once('exit', resolve)));
    }
  }
}
