import { VERSION } from '../../files/version.js';
import { groupBy, mapValues, recordOf, remembered } from '../../protocol/collections.js';
import { STAGES, type Stage } from '../../protocol/life-cycle.js';
import { SETTING_GROUPS } from '../../protocol/settings.js';
import { measure, type Sample, sampleOf } from '../compare/measured.js';
import { type Contender, eligible, type Rules, type Verdict, verdictOn } from '../compare/verdict.js';
import { type Naming, namedIn } from '../compare/wording.js';
import { meanOf } from '../figures.js';
import { type Dimension, labelOf, positionAt, varies } from '../space.js';
import { combinationLabel, type Plan } from './plan.js';
import { type Entry, isFailure, type SweepRow } from './rows.js';
import { type Gap, gapsOf, type SavedSweep } from './saved-sweep.js';

export type Unit = Stage | 'busiestLockAgent';

/** One combination of the varied settings, over its seeds. */
export interface Combination extends Contender {
  readonly combination: number;
  readonly label: string;
  /** The first of its points that has a result. */
  readonly point: number;
  readonly busy: Readonly<Record<Unit, number>>;
}

/** The combinations that share a workload and an arrival rate. Only they compete with each other. */
export interface Contest {
  /** Empty where the sweep has one workload. */
  readonly workload: string;
  readonly combinations: readonly Combination[];
  /** Those of them that may be named or put on a front. */
  readonly eligible: readonly Combination[];
  readonly verdict: Verdict<Combination>;
}

/** The points that failed with one message. */
export interface Failures {
  readonly error: string;
  readonly points: number[];
}

export interface Summary {
  readonly points: Readonly<Record<'total' | 'done' | 'failed' | 'missing', number>>;
  readonly combinations: readonly Combination[];
  readonly contests: readonly Contest[];
  /** The versions of lockloom that emulated the points. */
  readonly versions: readonly string[];
  readonly failures: readonly Failures[];
  readonly missingShards: readonly Gap[];
}

const UNITS: readonly Unit[] = [...STAGES, 'busiestLockAgent'];

type Figures = Sample & { readonly busy: Combination['busy'] };

/** The number by which charts, tables and verdicts refer to a combination, and its label. */
export const NAMING: Naming<Combination> = {
  number: ({ combination }) => `#${combination + 1}`,
  label: ({ label }) => label,
};

function figuresOf({ points }: Plan, row: SweepRow): Figures {
  const { point, lockloom, config, result } = row;
  // A saved run has actual values in place of `auto`. The planned settings give a shorter command to repeat it.
  const settings = lockloom === VERSION ? points[point].settings : config;
  const busy = {
    ...mapValues(result.stages, (stage) => stage.busy),
    busiestLockAgent: Math.max(...result.lockAgents.map((agent) => agent.busy)),
  };
  return { ...sampleOf({ ...settings, machines: config.machines }, row, points[point].repeat), busy };
}

function combine(plan: Plan, { point, cost }: SweepRow, runs: readonly Figures[]): Combination {
  const { combination } = plan.points[point];

  return {
    ...measure(runs, varies(plan.space, 'maxLocksPerTxn')),
    combination,
    label: combinationLabel(plan, combination),
    point,
    busy: recordOf(UNITS, (unit) => meanOf(runs.map(({ busy }) => busy[unit]))),
    cost,
  };
}

/** The combinations, by their values of some of the varied settings. */
export function groupedBy(
  { compared }: Plan,
  combinations: readonly Combination[],
  counts: (dimension: Dimension) => boolean,
): Map<string, Combination[]> {
  return groupBy(combinations, ({ combination }) => {
    const position = positionAt(compared, combination).filter((_, n) => counts(compared[n]));
    return labelOf(compared.filter(counts), position);
  });
}

function contestsOf(plan: Plan, all: readonly Combination[], rules: Rules): Contest[] {
  return [...groupedBy(plan, all, ({ key }) => key in SETTING_GROUPS.Workload)].map(([workload, combinations]) => ({
    workload,
    combinations,
    eligible: eligible(combinations, rules),
    verdict: verdictOn(combinations, rules),
  }));
}

/** `entries` come in the order of the sweep, so the seeds of one combination are together. */
export async function summarise(sweep: SavedSweep, entries: AsyncIterable<Entry>, rules: Rules): Promise<Summary> {
  const { plan, saved } = sweep;
  const combinations: Combination[] = [];
  const failures = new Map<string, number[]>();
  const versions = new Set<string>();
  let open: { first: SweepRow; runs: Figures[] } | undefined;
  for await (const entry of entries) {
    if (!isFailure(entry)) versions.add(entry.lockloom);
    if (isFailure(entry)) {
      remembered(failures, entry.error, (): number[] => []).push(entry.point);
    } else if (open && plan.points[open.first.point].combination === plan.points[entry.point].combination) {
      open.runs.push(figuresOf(plan, entry));
    } else {
      if (open) combinations.push(combine(plan, open.first, open.runs));
      open = { first: entry, runs: [figuresOf(plan, entry)] };
    }
  }
  if (open) combinations.push(combine(plan, open.first, open.runs));
  const done = combinations.reduce((sum, { runs }) => sum + runs, 0);
  const total = plan.points.length;
  const points = { total, done, failed: saved.size - done, missing: total - saved.size };
  return {
    points,
    combinations,
    contests: contestsOf(plan, combinations, rules),
    versions: [...versions].sort(),
    failures: [...failures].map(([error, points]) => ({ error, points })),
    missingShards: gapsOf(sweep),
  };
}

/** The combinations that the verdicts of `told` name, filled up to `most` with the fastest, in the order of the sweep. */
export function fastest({ combinations, contests }: Summary, most: number, told: readonly Contest[]): Combination[] {
  const named = new Set(told.flatMap(({ verdict }) => namedIn(verdict)));
  const bySpeed = (some: readonly Combination[]): Combination[] => some.toSorted((a, b) => b.throughput - a.throughput);
  const candidates = bySpeed(contests.flatMap((contest) => contest.eligible));
  const kept = new Set(
    [...new Set([...named, ...candidates, ...bySpeed(combinations)])].slice(0, Math.max(most, named.size)),
  );
  return combinations.filter((combination) => kept.has(combination));
}
