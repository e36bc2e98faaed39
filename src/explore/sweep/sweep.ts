import { parseSettings, type SettingsInput } from '../../protocol/resolve-settings.js';
import { dimensionOf } from '../space.js';
import { idleWarnings } from './idle-settings.js';
import { planOf } from './plan.js';
import { type Entry, entryOf, isFailure, type SweepFailure, type SweepRow } from './rows.js';
import type { RunOptions } from './run-sweep.js';
import { entriesOf } from './saved-sweep.js';

export interface SweepOptions extends RunOptions {
  /** The values of each varied setting, or of `design`. The last one changes fastest. */
  readonly vary: { readonly [K in keyof SettingsInput]: readonly Exclude<SettingsInput[K], undefined>[] };
  /** How many seeds each combination runs on; 1 unless given. */
  readonly seeds?: number;
  /** A sweep folder, as the command line keeps it. Without one, nothing is written. */
  readonly out?: string;
}

export interface SweepResult {
  /** In the order of the sweep. With `out`, all that the folder holds. */
  readonly rows: SweepRow[];
  readonly failures: SweepFailure[];
}

/** Emulates every combination of the varied settings on each seed, over a pool of worker threads. */
export async function sweep(settings: SettingsInput, options: SweepOptions): Promise<SweepResult> {
  const { vary, seeds = 1, out, shard, signal, onWarning } = options;
  const space = Object.entries(vary).map(([key, values]) => dimensionOf(key, values));
  const plan = await planOf({ given: parseSettings(settings), space, seeds }, signal);
  for (const message of idleWarnings(plan)) onWarning?.(message);
  const { pointsOf, runPoints, sweepInFolder } = await import('./run-sweep.js');
  const entries: Entry[] = [];
  if (out === undefined) {
    await runPoints(pointsOf(plan, shard), options, (point, outcome) => entries.push(entryOf(point, outcome)));
    entries.sort((a, b) => a.point - b.point);
  } else {
    for await (const entry of entriesOf((await sweepInFolder(plan, out, options)).sweep)) entries.push(entry);
  }
  return { rows: entries.filter((entry): entry is SweepRow => !isFailure(entry)), failures: entries.filter(isFailure) };
}
