import { isDeepStrictEqual } from 'node:util';
import { caveatsOf } from '../../analysis/caveats/caveats.js';
import { closestAccessesNs, outrunsPort } from '../../analysis/cost/access-spacing.js';
import { costIfFpga } from '../../analysis/cost/cost.js';
import { rateText } from '../../analysis/format.js';
import type { Result } from '../../analysis/result.js';
import { VERSION } from '../../files/version.js';
import { STAGES } from '../../protocol/life-cycle.js';
import type { Settings } from '../../protocol/settings.js';
import { attemptAbortRate, meanOf } from '../figures.js';
import type { Outcome } from '../pool.js';
import type { Manifest } from './manifest.js';
import { type Entry, isFailure, type SweepRow } from './rows.js';

/** 0.1.0 had no figures over the whole run, and took a stage's shares over its own agent's running time. */
function overWholeRun(result: Result, { clockMHz }: Settings): Result {
  const { cycles, txns, locks, agents, stages } = result;
  const perSecond = (count: number): number => (cycles === 0 ? 0 : (count * clockMHz * 1e6) / cycles);
  const running = cycles === 0 ? 0 : meanOf(agents.map((agent) => agent.cycles)) / cycles;
  const shares = STAGES.map((stage) => [
    stage,
    { busy: stages[stage].busy * running, stalled: stages[stage].stalled * running },
  ]);
  return {
    ...result,
    overallTxnPerSecond: perSecond(txns.committed),
    overallLocksPerSecond: perSecond(locks.gets),
    stages: Object.fromEntries(shares),
  };
}

/** Settings that a saved point lacks get their planned values, but `hbmPort` is `ideal` if a port would slow the run. */
function withLaterSettings(saved: Settings, planned: Settings): Settings {
  const unlimited: Settings = { ...planned, hbmPort: 'ideal' };
  return { ...(outrunsPort(unlimited, planned.hbmPort) ? unlimited : planned), ...saved };
}

/** A saved point with all that this version can work out from it. Figures that were not counted then stay absent. */
export function upToDate(entry: Entry, planned: Settings, manifest: Manifest): Entry {
  const config = withLaterSettings(entry.config, planned);
  if (isFailure(entry)) return { ...entry, config };
  // 0.1.0 named itself only in the manifest.
  const lockloom = entry.lockloom ?? manifest.lockloom;
  const result = entry.result.overallTxnPerSecond === undefined ? overWholeRun(entry.result, config) : entry.result;
  const caveats = entry.caveats ?? caveatsOf({ settings: config, result, unchecked: entry.machines && !entry.check });
  return { ...entry, lockloom, config, result, caveats, cost: costIfFpga(config) };
}

/** Each platform has machines of its own, and each workload or trace its own reader. */
const kindOf = ({ platform, workload, trace }: Settings): string => JSON.stringify([platform, workload, trace]);

/** Whether `a` is likelier than `b` to show a change: dense accesses test memory's limits, and aborts visit most states. */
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
    `${digest} (${rateText(overallTxnPerSecond)} txn/s)`;
  return `now gives the digest ${shown(result)}, not ${shown(saved)}`;
}
