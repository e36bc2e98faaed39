import { Piscina } from 'piscina';
import { Ring } from '../../interconnect/ring.js';
import { messageOf, RunError } from '../../protocol/errors.js';
import { EVENT_KINDS } from '../../protocol/observed.js';
import { sum } from '../../protocol/sum.js';
import { times } from '../../protocol/times.js';
import { builtFile } from '../threads/built-file.js';
import { endPool } from '../threads/end-pool.js';
import { EventMerger } from '../threads/event-merger.js';
import type { PartTask } from '../threads/messages.js';
import { SharedClock } from '../threads/shared-clock.js';
import { Wakeups } from '../threads/wakeups.js';
import type { Readout } from '../units/accelerator.js';
import type { Job } from './job.js';
import { WorkerConnection } from './worker-connection.js';

type Placement = PartTask['placement'];

function joinReadouts(parts: readonly Readout[]): Readout {
  return {
    agents: parts.flatMap(({ agents }) => agents).sort((a, b) => a.agent - b.agent),
    channels: parts.flatMap(({ channels }) => channels).sort((a, b) => a.channel - b.channel),
    events: sum(parts.map(({ events }) => events)),
    leftovers: parts.flatMap(({ leftovers }) => leftovers),
  };
}

function commonTask({ settings, engine, hub }: Job, placement: Placement): Omit<PartTask, 'thread' | 'port'> {
  const threads = placement.length;
  const mostUnread = 2 * settings.txnAgents * settings.channels * settings.queueDepth;
  return {
    settings,
    engine,
    placement,
    kinds: EVENT_KINDS.filter((kind) => hub.wants[kind]),
    schedule: hub.schedule,
    clock: SharedClock.allocate(threads),
    wakeups: Wakeups.allocate(threads),
    rings: times(threads, () => times(threads, () => Ring.allocate(mostUnread))),
  };
}

function connectWorkers({ hub, supply, onProgress }: Job, threads: number, wakeups: Wakeups): WorkerConnection[] {
  const merger = new EventMerger(threads, (event) => hub.emit(event));
  const ended = times(threads, () => 0);
  return times(
    threads,
    (thread) =>
      new WorkerConnection({
        nextBatch: (agent) => supply.nextBatch(agent),
        wake: () => wakeups.wake(thread),
        takeReport(report) {
          merger.add(thread, report);
          ended[thread] = report.transactionsEnded;
          if (Number.isFinite(merger.settledUpTo)) onProgress(sum(ended), merger.settledUpTo);
          return hub.settle();
        },
      }),
  );
}

/** Spreads one emulation over a pool of worker threads, one for each part of the placement. */
export async function runOnThreads(job: Job, placement: Placement): Promise<Readout> {
  const { signal } = job;
  const threads = placement.length;
  const common = commonTask(job, placement);
  const workers = connectWorkers(job, threads, new Wakeups(common.wakeups));
  const pool = new Piscina({
    filename: builtFile('actors/threads/worker.js'),
    minThreads: threads,
    maxThreads: threads,
  });
  const listening = new AbortController();
  try {
    return await new Promise((resolve, reject) => {
      const onCrash = (error: unknown): void =>
        reject(new RunError(`A worker thread stopped, so the run was ended: ${messageOf(error)}`, { cause: error }));
      pool.on('error', onCrash);
      signal?.throwIfAborted();
      signal?.addEventListener('abort', () => reject(signal.reason), { signal: listening.signal });
      workers.forEach(({ workerPort: port }, thread) => {
        pool.run({ ...common, thread, port } satisfies PartTask, { transferList: [port] }).catch(onCrash);
      });
      Promise.all(workers.map((worker) => worker.finished)).then((parts) => resolve(joinReadouts(parts)), reject);
    });
  } finally {
    listening.abort();
    for (const worker of workers) worker.close();
    // This also ends the threads that are waiting for one that has failed.
    await endPool(pool);
  }
}
