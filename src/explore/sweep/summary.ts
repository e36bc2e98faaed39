import type { Cost } from '../../analysis/cost/cost.js';
import { grouped, plural } from '../../analysis/format.js';
import { STAGES, type Stage } from '../../protocol/life-cycle.js';
import { attemptAbortRate, meanOf, type Spread, spreadOf } from '../figures.js';
import { combinationLabel, type Plan } from './plan.js';
import { type Entry, isFailure, type SweepRow } from './rows.js';
import { type Gap, gapsOf, type SavedSweep } from './saved-sweep.js';

export type Unit = Stage | 'busiestLockAgent';

/** One combination of the varied settings, over its seeds. */
export interface Combination {
  readonly combination: number;
  readonly label: string;
  /** The first of its points that has a result. */
  readonly point: number;
  readonly runs: number;
  readonly txnPerSecond: Spread;
  readonly abortRate: Spread;
  readonly attemptAbortRate: Spread;
  readonly p99Microseconds: number;
  readonly busy: Readonly<Record<Unit, number>>;
  readonly cost: Cost | null;
}

/** The points that failed with one message. */
export interface Failures {
  readonly error: string;
  readonly points: number[];
}

export interface Summary {
  readonly points: Readonly<Record<'total' | 'done' | 'failed' | 'missing', number>>;
  readonly combinations: readonly Combination[];
  readonly failures: readonly Failures[];
  readonly missingShards: readonly Gap[];
}

const MOST_NAMED = 20;

function figuresOf({
  config,
  result,
}: SweepRow): Record<Unit | 'txnPerSecond' | 'aborts' | 'attempts' | 'p99', number> {
  return {
    txnPerSecond: result.txnPerSecond,
    aborts: result.abortRate,
    attempts: attemptAbortRate(result),
    p99: result.latencyCycles.p99 / config.clockMHz,
    ...(Object.fromEntries(STAGES.map((stage) => [stage, result.stages[stage].busy])) as Record<Stage, number>),
    busiestLockAgent: Math.max(...result.lockAgents.map(({ busy }) => busy)),
  };
}

type Figures = ReturnType<typeof figuresOf>;

function combine(plan: Plan, { point, cost }: SweepRow, runs: readonly Figures[]): Combination {
  const all = (name: keyof Figures): number[] => runs.map((run) => run[name]);
  const { combination } = plan.points[point];
  const units: Unit[] = [...STAGES, 'busiestLockAgent'];
  return {
    combination,
    label: combinationLabel(plan, combination),
    point,
    runs: runs.length,
    txnPerSecond: spreadOf(all('txnPerSecond')),
    abortRate: spreadOf(all('aborts')),
    attemptAbortRate: spreadOf(all('attempts')),
    p99Microseconds: meanOf(all('p99')),
    busy: Object.fromEntries(units.map((unit) => [unit, meanOf(all(unit))])) as Record<Unit, number>,
    cost,
  };
}

/** `entries` come in the order of the sweep, so the seeds of one combination are together. */
export async function summarise(sweep: SavedSweep, entries: AsyncIterable<Entry>): Promise<Summary> {
  const { plan, saved } = sweep;
  const combinations: Combination[] = [];
  const failures = new Map<string, Failures>();
  let open: { first: SweepRow; runs: Figures[] } | undefined;
  for await (const entry of entries) {
    if (isFailure(entry)) {
      if (!failures.has(entry.error)) failures.set(entry.error, { error: entry.error, points: [] });
      failures.get(entry.error)?.points.push(entry.point);
    } else if (open && plan.points[open.first.point].combination === plan.points[entry.point].combination) {
      open.runs.push(figuresOf(entry));
    } else {
      if (open) combinations.push(combine(plan, open.first, open.runs));
      open = { first: entry, runs: [figuresOf(entry)] };
    }
  }
  if (open) combinations.push(combine(plan, open.first, open.runs));
  const done = combinations.reduce((sum, { runs }) => sum + runs, 0);
  const total = plan.points.length;
  const points = { total, done, failed: saved.size - done, missing: total - saved.size };
  return { points, combinations, failures: [...failures.values()], missingShards: gapsOf(sweep) };
}

export const throughputOf = ({ txnPerSecond }: Combination): number => txnPerSecond.mean;

/** At most this many combinations, the quickest, still in the order of the sweep. */
export function quickest<T extends Combination>(combinations: readonly T[], most: number): T[] {
  const kept = new Set(combinations.toSorted((a, b) => throughputOf(b) - throughputOf(a)).slice(0, most));
  return combinations.filter((combination) => kept.has(combination));
}

function listed(items: readonly string[], most: number, separator: string): string {
  const more = items.length > most ? ` and ${grouped(items.length - most)} more` : '';
  return items.slice(0, most).join(separator) + more;
}

export function missingText({ points, missingShards }: Summary): string | undefined {
  if (points.missing === 0) return undefined;
  const count = `Missing ${grouped(points.missing)} of ${plural(points.total, 'point')}`;
  if (missingShards[0].shard === '1/1') return `${count}: the sweep has not run to its end.`;
  const shards = missingShards.map(({ shard, missing, points: all }) =>
    missing === all ? `shard ${shard}` : `${grouped(missing)} of shard ${shard}`,
  );
  return `${count}: ${listed(shards, MOST_NAMED, ', ')}.`;
}

export function failureTexts(plan: Plan, { failures }: Summary): string[] {
  return failures.slice(0, MOST_NAMED).map(({ error, points }) => {
    const combinations = new Set(points.map((point) => plan.points[point].combination));
    const labels = [...combinations].map((combination) => combinationLabel(plan, combination));
    return `${plural(points.length, 'point')} failed (${listed(labels, 3, '; ')}): ${error}`;
  });
}
