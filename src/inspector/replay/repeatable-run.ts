import { LockMerger } from '../../actors/host/lock-merger.js';
import { grouped } from '../../analysis/format.js';
import type { MachinesRecord } from '../../emulation/machines/load.js';
import { withPlacement } from '../../emulation/placement.js';
import type { AllMachines } from '../../machines/machines.js';
import { agentCount } from '../../protocol/design-name.js';
import { InputError } from '../../protocol/errors.js';
import { nextTurn } from '../../protocol/next-turn.js';
import { withLength } from '../../protocol/resolve-settings.js';
import type { Settings } from '../../protocol/settings.js';
import { times } from '../../protocol/times.js';
import type { Transaction, TransactionFeed, Workload } from '../../protocol/transaction.js';

/** A run that can be repeated at will, which is how the inspector goes back in time. */
export interface RepeatableRun {
  readonly settings: Settings;
  readonly workload: Workload;
  /** The workload as it was given, before it was dealt to this design's agents. */
  readonly source: Workload;
  /** A user's own statecharts. */
  readonly machines?: Partial<AllMachines>;
  /** Where they came from. */
  readonly module?: MachinesRecord;
  readonly transactions: number;
  /** Transactions too large for a slot, as far as the workload was read. */
  readonly leftOut: number;
}

/** A workload of up to this many locks is kept in memory (some 20 MB); a larger one is opened again for each replay. */
export const KEPT_LOCKS = 2 ** 18;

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
      await nextTurn();
    }
  } finally {
    await Promise.allSettled(feeds.map((feed) => feed.return?.()));
  }
}

async function* feedOf(batches: Batches): TransactionFeed {
  yield* batches;
}

/** Agent i runs list i. */
export function listedWorkload(lists: readonly Batches[]): Workload {
  const open = (agents: number): TransactionFeed[] => {
    if (agents >= lists.length) return times(agents, (agent) => feedOf(lists[agent] ?? []));
    throw new InputError(`These transactions need ${lists.length} agents, but the design has ${agents}.`);
  };
  return { endless: false, repeatable: true, open };
}

export function requireRepeatable({ repeatable }: Workload, purpose: string): void {
  if (repeatable !== false) return;
  throw new InputError(
    `The inspector reads the trace again ${purpose}, and a pipe can be read only once. Save it to a file first.`,
  );
}

/** Reads a trace to its end, so that a fault in it is reported now and not in the middle of a jump. */
export async function prepareRun(given: Settings, workload: Workload): Promise<RepeatableRun> {
  const settings = withPlacement(withLength(given, workload.endless), workload);
  const merger = new LockMerger(settings);
  let kept: Batches[] | undefined = times(agentCount(settings), () => []);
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
    if (workload.endless)
      return { settings, workload, source: workload, transactions: (settings.txns ?? 0) * kept.length, leftOut };
    requireRepeatable(workload, `to go back in time in a run of over ${grouped(KEPT_LOCKS)} locks`);
    kept = undefined;
  }
  return { settings, workload: kept ? listedWorkload(kept) : workload, source: workload, transactions, leftOut };
}
