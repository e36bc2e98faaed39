import { RECORD_WORDS, Ring } from '../../interconnect/ring.js';
import { messageOf, RunError } from '../../protocol/errors.js';
import { EVENT_KINDS } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import { sum } from '../../protocol/sum.js';
import { times } from '../../protocol/times.js';
import { builtFile } from '../threads/built-file.js';
import { EventMerger } from '../threads/event-merger.js';
import type { Finished, PartTask } from '../threads/messages.js';
import { unpack } from '../threads/packed-batch.js';
import { SharedClock } from '../threads/shared-clock.js';
import { Wakeups } from '../threads/wakeups.js';
import { WorkerPool } from '../threads/worker-pool.js';
import type { Readout } from '../units/accelerator.js';
import type { Job } from './job.js';
import { WorkerConnection } from './worker-connection.js';

type Placement = PartTask['placement'];

function joinReadouts(parts: readonly Readout[]): Readout {
  return {
    agents: parts.flatMap(({ agents }) => agents).sort((a, b) => a.agent - b.agent),
    channels: parts.flatMap(({ channels }) => channels).sort((a, b) => a.node - b.node || a.channel - b.channel),
    networks: parts.flatMap(({ networks }) => networks).sort((a, b) => a.node - b.node),
    events: sum(parts.map(({ events }) => events)),
    leftovers: parts.flatMap(({ leftovers }) => leftovers),
    resting: parts.flatMap(({ resting }) => resting),
    ownLinks: parts.flatMap(({ ownLinks }) => ownLinks),
    lostFields: [...new Set(parts.flatMap(({ lostFields = [] }) => lostFields))].sort(),
    linkFaults: parts.flatMap(({ linkFaults }) => linkFaults),
  };
}

/** Within a node, credits limit the unread records. Between nodes a ring may fill, so it need only fit the largest one. */
function ringWords({ nodes, txnAgents, channels, queueDepth, maxLocksPerTxn }: Settings): number {
  return nodes > 1 ? 2 ** 13 + maxLocksPerTxn : (2 * txnAgents * channels * queueDepth + 1) * RECORD_WORDS;
}

function commonTask(
  { settings, engine, source, hub, supply }: Job,
  placement: Placement,
): Omit<PartTask, 'thread' | 'port'> {
  const threads = placement.length;
  return {
    settings,
    engine,
    source,
    placement,
    generates: settings.nodes > 1 && supply.needsOnlySettings,
    kinds: EVENT_KINDS.filter((kind) => hub.wants[kind]),
    schedule: hub.schedule,
    clock: SharedClock.allocate(threads),
    wakeups: Wakeups.allocate(threads),
    rings: times(threads, () => times(threads, () => Ring.allocate(ringWords(settings)))),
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
          for (const batch of report.generated) supply.addUnbegun(batch.agent, unpack(batch));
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
  const pool = new WorkerPool<PartTask, void>(builtFile('emulation/worker.js'), threads);
  const listening = new AbortController();
  try {
    const parts = await new Promise<Finished[]>((resolve, reject) => {
      const onCrash = (error: unknown): void =>
        reject(new RunError(`A worker thread stopped, so the run was ended: ${messageOf(error)}`, { cause: error }));
      pool.on('error', onCrash);
      signal?.throwIfAborted();
      signal?.addEventListener('abort', () => reject(signal.reason), { signal: listening.signal });
      workers.forEach(({ workerPort: port }, thread) => {
        pool.run({ ...common, thread, port } satisfies PartTask, { transferList: [port] }).catch(onCrash);
      });
      Promise.all(workers.map((worker) => worker.finished)).then(resolve, reject);
    });
    for (const [agent, input] of parts.flatMap((part) => [...part.input])) job.supply.adopt(agent, input);
    return joinReadouts(parts.map(({ readout }) => readout));
  } finally {
    listening.abort();
    for (const worker of workers) worker.close();
    // This also ends the threads that are waiting for one that has failed.
    await pool.end();
  }
}
