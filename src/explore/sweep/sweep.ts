import { requireKnownOptions } from '../../emulation/known-options.js';
import { warnIfUnsafe } from '../../emulation/machines/checking.js';
import {
  loadMachines,
  type MachinesOption,
  refuseMachinesInSettings,
  sourceOf,
} from '../../emulation/machines/load.js';
import { InputError } from '../../protocol/errors.js';
import { parseSettings, type SettingsInput } from '../../protocol/resolve-settings.js';
import type { Workload } from '../../protocol/transaction.js';
import { loadModules } from '../pool-machines.js';
import { dimensionOf } from '../space.js';
import { idleSettings, idleWarnings } from './idle-settings.js';
import { planOf } from './plan.js';
import { type Entry, entryOf, isFailure, type SweepFailure, type SweepRow } from './rows.js';
import type { RunOptions } from './run-sweep.js';
import { entriesOf } from './saved-sweep.js';

export interface SweepOptions<W extends string = string> extends Omit<RunOptions, 'modules' | 'local'> {
  /** Statecharts for every point. An object, unlike a path, keeps all points in this thread and allows no `out`. */
  readonly machines?: MachinesOption;
  /** Your own transactions for every point. It must be repeatable, keeps all points in this thread, and allows no `out`. */
  readonly workload?: Workload;
  /** The values of each varied setting, or of `design`. The last one changes fastest. */
  readonly vary: { readonly [K in keyof SettingsInput]: readonly Required<SettingsInput<W>>[K][] };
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

const OPTIONS = Object.keys({
  ...{ vary: true, seeds: true, out: true, shard: true, machines: true, check: true, threads: true, engine: true },
  ...{ workload: true, allowUnfit: true, signal: true, onProgress: true, onWarning: true, onReading: true },
} satisfies Record<keyof SweepOptions, true>);

function refuseWithObject({ vary, out, threads = 1, onWarning }: SweepOptions): void {
  const instead = 'Put them in a module, and give its path.';
  if (out !== undefined) throw new InputError(`A sweep folder cannot record machines that are an object. ${instead}`);
  if (vary.machines) throw new InputError(`Machines that are an object cannot be varied. ${instead}`);
  if (threads > 1)
    onWarning?.(`Machines that are an object cannot go to ${threads} threads, so one is used. ${instead}`);
}

function refuseWithWorkload({ workload, out, threads = 1, onWarning }: Omit<SweepOptions, 'vary'>): void {
  if (!workload?.repeatable) {
    throw new InputError(
      'A sweep reads its workload once for each point, so that must be repeatable: give workloadFrom an array, or ' +
        'the option { repeatable: true } with a source that starts anew each time.',
    );
  }
  const instead = 'Write it to a file, and give that as the trace.';
  if (out !== undefined) throw new InputError(`A sweep folder cannot record a workload that is an object. ${instead}`);
  if (threads > 1)
    onWarning?.(`A workload that is an object cannot go to ${threads} threads, so one is used. ${instead}`);
}

/** Emulates every combination of the varied settings on each seed, over a pool of worker threads. */
export async function sweep<W extends string = string>(
  settings: SettingsInput<W>,
  asked: SweepOptions<W>,
): Promise<SweepResult> {
  requireKnownOptions(asked, OPTIONS);
  const { vary = {}, seeds = 1, out, shard, workload, signal, onWarning } = asked;
  const given = parseSettings(settings);
  refuseMachinesInSettings(given, asked.machines ?? vary.machines);
  const machines = await loadMachines(asked.machines);
  const path = sourceOf(machines)?.path;
  const localMachines = path === undefined ? machines : undefined;
  if (localMachines) refuseWithObject({ ...asked, vary });
  if (workload !== undefined) refuseWithWorkload(asked);
  const local = localMachines || workload ? { machines: localMachines, workload } : undefined;
  const space = Object.entries(vary).map(([key, values]) => dimensionOf(key, values));
  const plan = await planOf({ given: parseSettings({ ...given, machines: path }), space, seeds, workload }, signal);
  const modules = await loadModules(plan.points.map((point) => point.settings));
  const options = { ...asked, modules, local, ...(local && { threads: 1 }) };
  for (const message of idleWarnings(plan)) onWarning?.(message);
  const { pointsOf, runPoints, sweepInFolder } = await import('./run-sweep.js');
  const entries: Entry[] = [];
  if (out === undefined) {
    const idle = idleSettings(plan);
    await runPoints(pointsOf(plan, shard), options, (point, outcome) => entries.push(entryOf(point, outcome, idle)));
    entries.sort((a, b) => a.point - b.point);
  } else {
    for await (const entry of entriesOf((await sweepInFolder(plan, out, options)).sweep)) entries.push(entry);
  }
  warnIfUnsafe(entries.find(({ check }) => check?.ok === false)?.check, onWarning);
  return { rows: entries.filter((entry): entry is SweepRow => !isFailure(entry)), failures: entries.filter(isFailure) };
}
