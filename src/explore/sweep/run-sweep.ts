import type { EngineName } from '../../actors/engines/engine.js';
import { usableCores } from '../../actors/threads/cores.js';
import { plural } from '../../analysis/format.js';
import { printable, shellWord } from '../../files/printable.js';
import { VERSION } from '../../files/version.js';
import { InputError } from '../../protocol/errors.js';
import { idleWarning } from '../../protocol/idle-settings.js';
import { valuesBefore } from '../../protocol/saved-settings.js';
import { SETTING_NAMES } from '../../protocol/settings.js';
import type { TraceReading } from '../../protocol/trace-reading.js';
import { type Outcome, type PoolOptions, withPool } from '../pool.js';
import { changeIn, pointsToRepeat } from './earlier-version.js';
import { openFolder } from './folder.js';
import { idleSettings } from './idle-settings.js';
import { readJournals } from './journal.js';
import { manifestOf, readManifest } from './manifest.js';
import { loadReportPage, outputsIn, writeOutputs } from './outputs.js';
import {
  checkShard,
  combinationLabel,
  longestFirst,
  type Plan,
  type Point,
  planOf,
  type Shard,
  shardOfTurn,
  WHOLE,
  workOf,
} from './plan.js';
import { entryOf } from './rows.js';
import { entriesOf, type SavedSweep } from './saved-sweep.js';
import type { Summary } from './summary.js';
import { traceFingerprints, tracePathsOf } from './trace-fingerprints.js';

export interface SweepProgress {
  /** Points that have ended, failed ones too, and all that this call has to run. */
  readonly ended: number;
  readonly toRun: number;
  /** The share of this call's work that is done, from 0 to 1. A long point weighs more than a short one. */
  readonly fraction: number;
}

export interface RunOptions extends Pick<PoolOptions, 'modules' | 'local' | 'check'> {
  /** Run only this part of the sweep. */
  readonly shard?: Shard;
  /** How many points run side by side; one for each core unless given. */
  readonly threads?: number;
  /** `compiled` unless given. */
  readonly engine?: EngineName;
  /** Let designs that do not fit a U55C win in the report. */
  readonly allowUnfit?: boolean;
  readonly signal?: AbortSignal;
  /** Called once before the first point, and after each. */
  readonly onProgress?: (progress: SweepProgress) => void;
  readonly onWarning?: (message: string) => void;
  /** Called once for each trace, after the last point. Its warnings go to `onWarning` too. */
  readonly onReading?: (reading: TraceReading) => void;
}

export function pointsOf(plan: Plan, shard = WHOLE): Point[] {
  checkShard(shard);
  return longestFirst(plan).filter((_, turn) => shardOfTurn(turn, shard.count) === shard.index);
}

export async function runPoints(
  points: readonly Point[],
  { threads = usableCores(), engine, signal, onProgress, onWarning, onReading, modules, local, check }: RunOptions,
  take: (point: Point, outcome: Outcome) => void,
): Promise<void> {
  const toRun = points.length;
  onProgress?.({ ended: 0, toRun, fraction: toRun === 0 ? 1 : 0 });
  if (toRun === 0) return;
  const allWork = points.reduce((sum, point) => sum + workOf(point), 0);
  const warned = new Set<string>();
  let [ended, work] = [0, 0];
  const onOutcome = (outcome: Outcome, n: number): void => {
    take(points[n], outcome);
    for (const message of outcome.ok ? outcome.warnings : []) {
      // Each design and seed leaves out other transactions; one warning of a kind is enough.
      const kind = message.replace(/\d.*/s, '');
      if (!warned.has(kind)) onWarning?.(message);
      warned.add(kind);
    }
    work += workOf(points[n]);
    onProgress?.({ ended: ++ended, toRun, fraction: work / allWork });
  };
  const batch = points.map(({ settings }) => settings);
  const tell = (reading: TraceReading): void => {
    onReading?.(reading);
    for (const message of reading.warnings) onWarning?.(message);
  };
  await withPool({ threads: Math.min(threads, toRun), engine, modules, local, check, onReading: tell }, (pool) =>
    pool.each(batch, { signal, onOutcome }),
  );
}

/** A sweep that another version began is resumed only if this version gives the same results for some saved points. */
async function checkEarlierPoints(sweep: SavedSweep, path: string, options: RunOptions): Promise<void> {
  const { plan } = sweep;
  const { threads, engine, modules, check, signal, onWarning } = options;
  const rows = await pointsToRepeat(entriesOf(sweep));
  if (rows.length === 0) return;
  const points = rows.map(({ point }) => plan.points[point]);
  await runPoints(points, { threads, engine, modules, check, signal }, (point, outcome) => {
    const row = rows[points.indexOf(point)];
    const change = changeIn(row, outcome);
    if (!change) return;
    throw new InputError(
      printable(
        `${path} was begun by lockloom ${row.lockloom}, and ${VERSION} emulates it differently: its point ` +
          `${combinationLabel(plan, point.combination)} ${change}. Give another folder to run it anew; ` +
          `\`npx lockloom report ${shellWord(path)}\` still reads this one.`,
      ),
    );
  });
  onWarning?.(
    printable(
      `${path} was begun by lockloom ${rows[0].lockloom}. ${plural(rows.length, 'saved point')}, run again, gave the ` +
        'same digest, so its points are kept.',
    ),
  );
}

/** A sweep that is older than a setting keeps the behaviour from before that setting, unless the user gives a value. */
async function asBegun(plan: Plan, path: string, { signal, onWarning }: RunOptions): Promise<Plan> {
  const found = readManifest(path);
  if (!found) return plan;
  const before = valuesBefore(found.settings);
  const runs = plan.points.map(({ settings }) => settings);
  const kept = SETTING_NAMES.filter(
    (name) => name in before && name in plan.base && !(name in plan.given) && before[name] !== plan.base[name],
  );
  if (kept.length === 0) return plan;
  for (const name of kept.filter((each) => !idleWarning(each, runs))) {
    onWarning?.(printable(`${path} was begun before there was ${name}, so it goes on with ${name}=${before[name]}.`));
  }
  return planOf({ ...plan, given: { ...before, ...plan.given } }, signal);
}

/** Runs the points that the folder lacks, saving each at once, and then writes the results of all that it holds. */
export async function sweepInFolder(
  asked: Plan,
  path: string,
  options: RunOptions,
  otherInputs: readonly string[] = [],
): Promise<{ sweep: SavedSweep; summary: Summary }> {
  const plan = await asBegun(asked, path, options);
  const wanted = pointsOf(plan, options.shard);
  const traces = await traceFingerprints(plan, options.signal);
  const inputs = [...tracePathsOf(plan), ...(options.modules?.keys() ?? []), ...otherInputs];
  const folder = await openFolder(path, plan, manifestOf(plan, traces, options), options.shard ?? WHOLE, inputs);
  const { manifest } = folder;
  const read = async (): Promise<SavedSweep> => ({
    plan,
    manifest,
    ...(await readJournals([{ folder: path, manifest }])),
  });
  try {
    const found = await read();
    await checkEarlierPoints(found, path, options);
    const { saved } = found;
    const points = wanted.filter(({ index }) => saved.get(index)?.failed !== false);
    const idle = idleSettings(asked);
    const refusals: string[] = [];
    await runPoints(points, options, (point, outcome) => {
      traces.checkUnchanged();
      folder.save(entryOf(point, outcome, idle));
      if (!outcome.ok && outcome.badInput) refusals.push(outcome.error);
      if (point === points.at(-2)) loadReportPage().catch(() => {});
    });
    if (refusals.length === plan.points.length) {
      // A corrected trace counts as a different sweep, so the folder is given up to let that sweep use it.
      folder.abandon();
      throw new InputError(refusals[0]);
    }
    const first = await read();
    const summary = await writeOutputs(first, outputsIn(path), inputs, options);
    // If another shard has completed the sweep meanwhile, we have just overwritten its complete results with partial ones.
    const second = summary.points.missing > 0 ? await read() : first;
    if (second === first || second.saved.size < plan.points.length) return { sweep: first, summary };
    return { sweep: second, summary: await writeOutputs(second, outputsIn(path), inputs, options) };
  } finally {
    folder.close();
  }
}
