import type { Aborts } from '../../analysis/aborts.js';
import type { Caveat } from '../../analysis/caveats/caveats.js';
import { duration } from '../../analysis/format.js';
import { droppedIn, type Standing } from '../../analysis/merit.js';
import type { Result } from '../../analysis/result.js';
import type { Run } from '../../emulation/emulate.js';
import { mapValues, recordOf } from '../../protocol/collections.js';
import type { Settings } from '../../protocol/settings.js';
import { attemptAbortRate, meanOf } from '../figures.js';
import { seedMatters } from '../repeats.js';
import { caveatsOver, hasCaveat, longRunRate } from './caveats.js';
import { type Mean, meanWithInterval } from './interval.js';

const MEANS = {
  overallTxnPerSecond: (result: Result): number => result.overallTxnPerSecond,
  txnPerSecond: (result: Result): number => result.txnPerSecond,
  abortRate: (result: Result): number => result.abortRate,
  attemptAbortRate,
  p50Microseconds: (result: Result, { clockMHz }: Settings): number => result.latencyCycles.p50 / clockMHz,
  p99Microseconds: (result: Result, { clockMHz }: Settings): number => result.latencyCycles.p99 / clockMHz,
};

export type MeanName = keyof typeof MEANS;

const MEAN_NAMES = Object.keys(MEANS) as MeanName[];

/** The little of one run that comparisons need. */
export interface Sample extends Readonly<Record<MeanName, number>> {
  readonly config: Settings;
  /** Which of a design's runs it is, from 0. Runs of two designs with the same number are a pair. */
  readonly repeat: number;
  readonly caveats: readonly Caveat[];
  /** Absent from the results of 0.1.0. */
  readonly aborts: Aborts | undefined;
}

/** One design over its seeds. */
export interface Measured extends Standing {
  /** The settings of the design's first run. */
  readonly config: Settings;
  readonly runs: number;
  readonly means: Readonly<Record<MeanName, Mean>>;
  /** The throughput of each repeat. */
  readonly byRepeat: ReadonlyMap<number, number>;
  /** No seed changes its result, as with a trace. */
  readonly exact: boolean;
  readonly overloadedRuns: number;
  readonly caveats: readonly Caveat[];
  /** The throughput without start and drain. */
  readonly longRun: number;
}

export function sampleOf(
  config: Settings,
  { result, caveats }: Pick<Run, 'result' | 'caveats'>,
  repeat: number,
): Sample {
  return { ...mapValues(MEANS, (read) => read(result, config)), config, repeat, caveats, aborts: result.aborts };
}

export function measure(runs: readonly Sample[], countSkipped: boolean): Measured {
  const [{ config }] = runs;
  // Runs whose seeds change nothing count only once, or the confidence interval would have no width.
  const chanceOf = ({ config: own }: Sample): string => `${seedMatters(own) && own.seed} ${own.jitter}`;
  const distinct = [...new Map(runs.toReversed().map((run) => [chanceOf(run), run])).values()].reverse();
  // A run without a commit has no latency, and its 0 must not lower the mean.
  const committing = distinct.filter(({ overallTxnPerSecond }) => overallTxnPerSecond > 0);
  const runsFor = (name: MeanName): Sample[] =>
    name.endsWith('Microseconds') && committing.length > 0 ? committing : distinct;
  const means = recordOf(MEAN_NAMES, (name) => meanWithInterval(runsFor(name).map((run) => run[name])));
  const dropped = droppedIn(
    distinct.flatMap(({ aborts }) => aborts ?? []),
    countSkipped,
  );
  return {
    config,
    runs: runs.length,
    means,
    throughput: means.overallTxnPerSecond.mean,
    abortRate: means.abortRate.mean,
    byRepeat: new Map(distinct.map((run) => [run.repeat, run.overallTxnPerSecond])),
    exact: !seedMatters(config) && config.jitter === null,
    overloadedRuns: runs.filter((run) => hasCaveat(run, 'overloaded')).length,
    caveats: caveatsOver(distinct, dropped),
    longRun: meanOf(distinct.map(longRunRate)),
    dropped,
  };
}

export function latencyText(design: Measured, percentile: 'p50' | 'p99'): string {
  return design.throughput > 0 ? duration(design.means[`${percentile}Microseconds`].mean, 1) : 'none';
}
