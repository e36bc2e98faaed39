import { setImmediate } from 'node:timers/promises';
import type { Machines } from '../../machines/machines.js';
import { Accelerator, type Readout } from '../units/accelerator.js';
import type { Job } from './job.js';

const PROCESSES_PER_SLICE = 5000;
const YIELD_EVERY_MS = 40;

/** Runs the whole accelerator in the calling thread, and lets the event loop turn often enough for Ctrl-C. */
export async function runInThisThread(job: Job, machines: Partial<Machines> | undefined): Promise<Readout> {
  const { settings, engine, supply, hub, signal } = job;
  const accelerator = new Accelerator(settings, { engine, probe: hub, machines });
  const { kernel } = accelerator;
  let yieldAt = performance.now() + YIELD_EVERY_MS;
  while (kernel.nextCycle() !== Number.POSITIVE_INFINITY) {
    const starved = accelerator.starvedAgent();
    if (starved) starved.tasks.append(await supply.nextBatch(starved.agent));
    else kernel.runUntil(Number.POSITIVE_INFINITY, PROCESSES_PER_SLICE);
    await hub.settle();
    if (performance.now() >= yieldAt) {
      job.onProgress(accelerator.transactionsEnded(), kernel.now);
      await setImmediate();
      yieldAt = performance.now() + YIELD_EVERY_MS;
    }
    signal?.throwIfAborted();
  }
  return accelerator.readout();
}
