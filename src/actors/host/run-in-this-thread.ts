import type { OwnMachines } from '../../machines/own-machines.js';
import { nextTurn } from '../../protocol/next-turn.js';
import { Accelerator, type Readout } from '../units/accelerator.js';
import { forgetUnits } from '../wiring/shared-machines.js';
import type { Job } from './job.js';
import type { OwnCharts } from './own-charts.js';
import type { TaskSupply } from './task-supply.js';

const PROCESSES_PER_SLICE = 4000;
const YIELD_EVERY_MS = 40;

export interface AdvanceOptions {
  /** The first cycle that is not to be run. */
  readonly end?: number;
  /** Asked before each slice of some thousand processes, and after `interrupt`. */
  readonly stop?: () => boolean;
  readonly afterSlice?: () => Promise<void>;
  readonly onYield?: () => void;
  readonly signal?: AbortSignal;
}

/** Moves the clock in the calling thread and refills HBM. The event loop turns often enough for Ctrl-C. */
export async function advance(
  accelerator: Accelerator,
  supply: TaskSupply,
  { end = Number.POSITIVE_INFINITY, stop, afterSlice, onYield, signal }: AdvanceOptions,
): Promise<void> {
  const { scheduler } = accelerator;
  let yieldAt = performance.now() + YIELD_EVERY_MS;
  while (scheduler.nextCycle() < end && !stop?.()) {
    const starved = accelerator.starvedAgent();
    if (starved) starved.tasks.append(await supply.nextBatch(starved.agent));
    else scheduler.runUntil(end, PROCESSES_PER_SLICE);
    await afterSlice?.();
    if (performance.now() >= yieldAt) {
      onYield?.();
      await nextTurn();
      yieldAt = performance.now() + YIELD_EVERY_MS;
    }
    signal?.throwIfAborted();
  }
}

export async function runInThisThread(
  job: Job,
  machines: OwnMachines | undefined,
  onBuilt: (charts: OwnCharts) => void,
): Promise<Readout> {
  const { settings, engine, supply, hub, signal } = job;
  try {
    const accelerator = new Accelerator(settings, { engine, probe: hub, machines });
    onBuilt(accelerator.ownCharts);
    await advance(accelerator, supply, {
      afterSlice: () => hub.settle(),
      onYield: () => job.onProgress(accelerator.transactionsEnded(), accelerator.scheduler.now),
      signal,
    });
    return accelerator.readout();
  } finally {
    forgetUnits();
  }
}
