import { statSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { LockMerger } from '../../actors/host/lock-merger.js';
import { withPlacement } from '../../emulation/complete-settings.js';
import type { AllMachines } from '../../machines/machines.js';
import { agentCount } from '../../protocol/design-name.js';
import { InputError } from '../../protocol/errors.js';
import { withLength } from '../../protocol/resolve-settings.js';
import type { Settings } from '../../protocol/settings.js';
import type { Transaction, TransactionFeed, Workload } from '../../protocol/transaction.js';

/** A run that can be repeated at will, which is how the inspector goes back in time. */
export interface RepeatableRun {
  readonly settings: Settings;
  readonly workload: Workload;
  /** A user's own statecharts. */
  readonly machines?: Partial<AllMachines>;
  readonly transactions: number;
  /** Transactions too large for a slot, as far as the workload was read. */
  readonly leftOut: number;
}

/** A workload of up to this many locks is kept in memory (some 20 MB); a larger one is opened again for each replay. */
const KEPT_LOCKS = 2 ** 18;

type Batches = (readonly Transaction[])[];

/** The agents' batches in turn, so that no feed gets far ahead of the others. */
async function* batchesOf(workload: Workload, settings: Settings): AsyncGenerator<[number, readonly Transaction[]]> {
  const feeds = workload.open(agentCount(settings), settings.nodes);
  const left = feeds.map(() => settings.txns ?? Number.POSITIVE_INFINITY);
  try {
    while (left.some((count) => count > 0)) {
      for (const [agent, feed] of feeds.entries()) {
        if (left[agent] === 0) continue;
        const batch = (await feed.next()).value?.slice(0, left[agent]);
        left[agent] = batch ? left[agent] - batch.length : 0;
        if (batch) yield [agent, batch];
      }
      await setImmediate();
    }
  } finally {
    await Promise.allSettled(feeds.map((feed) => feed.return?.()));
  }
}

async function* feedOf(batches: Batches): TransactionFeed {
  yield* batches;
}

function requireFiles(paths: readonly string[]): void {
  const pipe = paths.find((path) => !statSync(path).isFile() && !statSync(path).isDirectory());
  if (pipe === undefined) return;
  throw new InputError(
    `The inspector reads a long trace again to go back in time, and ${pipe} can be read only once. ` +
      'Save it to a file, or take fewer transactions with --txns.',
  );
}

/** Reads a trace to its end, so that a fault in it is reported now and not in the middle of a jump. */
export async function prepareRun(given: Settings, workload: Workload): Promise<RepeatableRun> {
  const settings = withPlacement(withLength(given, workload.endless), workload);
  const merger = new LockMerger(settings);
  let kept: Batches[] | undefined = Array.from({ length: agentCount(settings) }, () => []);
  let locks = 0;
  let transactions = 0;
  let leftOut = 0;
  for await (const [agent, batch] of batchesOf(workload, settings)) {
    for (const transaction of batch) {
      locks += transaction.locks.length;
      if (transaction.locks.length > settings.maxLocksPerTxn && !merger.merge(transaction)) leftOut++;
      else transactions++;
    }
    kept?.[agent].push(batch);
    if (!kept || locks <= KEPT_LOCKS) continue;
    if (workload.endless) return { settings, workload, transactions: (settings.txns ?? 0) * kept.length, leftOut };
    requireFiles(settings.trace);
    kept = undefined;
  }
  const lists = kept;
  return {
    settings,
    workload: lists ? { endless: false, open: () => lists.map(feedOf) } : workload,
    transactions,
    leftOut,
  };
}
