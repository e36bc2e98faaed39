import type { PartTask } from '../actors/threads/messages.js';
import { runPart } from '../actors/threads/run-part.js';

/** What a worker thread does for its part of one emulation. */
export default async function work(task: PartTask): Promise<void> {
  const workload = task.generates
    ? (await import('../workloads/open-workload.js')).workloadFor(task.settings)
    : undefined;
  const machines = task.source && (await (await import('./machines/load.js')).machinesFrom(task.source));
  await runPart(task, await workload, machines);
}
