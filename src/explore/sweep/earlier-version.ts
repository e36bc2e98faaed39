import { isDeepStrictEqual } from 'node:util';
import { closestAccessesNs } from '../../analysis/cost/access-spacing.js';
import { costIfFpga } from '../../analysis/cost/cost.js';
import { grouped } from '../../analysis/format.js';
import type { Result } from '../../analysis/result.js';
import type { Settings } from '../../protocol/settings.js';
import { attemptAbortRate } from '../figures.js';
import type { Outcome } from '../pool.js';
import { type Manifest, VERSION } from './manifest.js';
import { type Entry, isFailure, type SweepRow } from './rows.js';

/**
 * A saved point with what this version can work out from it: the settings added since, at the values that `planned`
 * has, the throughput over the whole run, and the cost. Figures that were not counted then stay absent.
 */
export function upToDate(entry: Entry, planned: Settings, manifest: Manifest): Entry {
  if (isFailure(entry)) return { ...entry, config: { ...planned, ...entry.config } };
  // 0.1.0 named itself only in the manifest.
  const lockloom = entry.lockloom ?? manifest.lockloom;
  if (lockloom === VERSION) return { ...entry, lockloom };
  const config = { ...planned, ...entry.config };
  const { cycles, txns } = entry.result;
  const overallTxnPerSecond = cycles === 0 ? 0 : (txns.committed * config.clockMHz * 1e6) / cycles;
  return { ...entry, lockloom, config, result: { ...entry.result, overallTxnPerSecond }, cost: costIfFpga(config) };
}

/** Each platform has machines of its own, and each workload or trace its own reader. */
const kindOf = ({ platform, workload, trace }: Settings): string => JSON.stringify([platform, workload, trace]);

/** Accesses that start close together meet the limits of memory, and aborts pass through most states. */
const isMoreTelling = (a: SweepRow, b: SweepRow): boolean =>
  (closestAccessesNs(b.config) - closestAccessesNs(a.config) ||
    a.config.outstandingAccesses - b.config.outstandingAccesses ||
    attemptAbortRate(a.result) - attemptAbortRate(b.result) ||
    b.result.locks.gets - a.result.locks.gets) > 0;

/** Of the points of other versions, the one of each kind that is the most likely to show a change. */
export async function pointsToRepeat(entries: AsyncIterable<Entry>): Promise<SweepRow[]> {
  const chosen = new Map<string, SweepRow>();
  for await (const entry of entries) {
    if (isFailure(entry) || entry.lockloom === VERSION) continue;
    const rival = chosen.get(kindOf(entry.config));
    if (!rival || isMoreTelling(entry, rival)) chosen.set(kindOf(entry.config), entry);
  }
  return [...chosen.values()];
}

/** How a point that was run again differs from what was saved, if it does. */
export function changeIn({ result: saved }: SweepRow, outcome: Outcome): string | undefined {
  if (!outcome.ok) return `now fails (${outcome.error})`;
  const { result } = outcome.run;
  // The digest covers the responses only, not what an agent does after its last.
  const essence = ({ digest, cycles, txns }: Result): unknown[] => [digest, cycles, txns.committed];
  if (isDeepStrictEqual(essence(result), essence(saved))) return undefined;
  const shown = ({ digest, overallTxnPerSecond }: Result): string =>
    `${digest} (${grouped(overallTxnPerSecond)} txn/s)`;
  return `now gives the digest ${shown(result)}, not ${shown(saved)}`;
}
