import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { hasOwnOperators, tryCharts } from '../../actors/host/own-charts.js';
import { sourceOf } from '../../emulation/machines/load.js';
import { isLockingExtension, NotExtensible } from '../../machines/extensions.js';
import { type OwnMachines, partsIn } from '../../machines/own-machines.js';
import { withDefaults } from '../../protocol/resolve-settings.js';
import { type Bench, breathe, type Counterexample } from '../bench.js';
import { checkedRun, differsUnwatched, type Finding } from './checked-run.js';
import {
  caseText,
  paperCase,
  paperCluster,
  type RandomCase,
  randomCase,
  randomCluster,
  randomLocking,
} from './random-case.js';

export interface RandomOptions {
  readonly seed: number;
  readonly runs: number;
  /** Only this case of the seed, counted from 0. */
  readonly case?: number;
  /** Whether every case has several nodes, not only one in two. */
  readonly clusters?: boolean;
  /** Whether every case has wound-wait or another `acquire`, not only one in three. */
  readonly locking?: boolean;
  /** Whether a failing case is made smaller. */
  readonly shrink: boolean;
}

export interface RandomReport {
  readonly seed: number;
  readonly runs: number;
  /** How many of them had several nodes, and the votes against a commit in those. */
  readonly clusters: number;
  readonly noVotes: number;
  /** How many of them were run a second time, and how many of those on several threads. */
  readonly repeated: number;
  readonly threaded: number;
  readonly attempts: Readonly<Record<'committed' | 'timedOut' | 'denied', number>>;
  readonly counterexample?: Counterexample;
  /** The number of the case that failed. */
  readonly case?: number;
}

const MOST_SHRINKS = 1500;

/** A module is held to wound-wait and `acquire` only if it has a chart for them, so one that predates them still passes. */
function casesFor({ locking, clusters }: RandomOptions, own: OwnMachines | undefined): fc.Arbitrary<RandomCase> {
  if (locking) return randomLocking;
  if (own && !partsIn(own).some(isLockingExtension)) return clusters ? paperCluster : paperCase;
  return clusters ? randomCluster : randomCase;
}

/** Why a run with these settings would refuse the user's machines, if it would. */
function refusalOf({ settings }: RandomCase, own: OwnMachines): string | undefined {
  try {
    tryCharts(withDefaults(settings, { keysPerPartition: 1 }), own);
  } catch (error) {
    if (error instanceof NotExtensible) return error.message;
  }
  return undefined;
}

/** Runs random accelerators under the history checker, and compares the results of those that it runs twice. */
export async function checkRandomly(
  { swapped, own, onProgress }: Bench,
  options: RandomOptions,
): Promise<RandomReport> {
  const { seed } = options;
  const numRuns = options.case === undefined ? options.runs : 1;
  const report = {
    seed,
    runs: 0,
    clusters: 0,
    noVotes: 0,
    repeated: 0,
    threaded: 0,
    attempts: { committed: 0, timedOut: 0, denied: 0 },
  };
  let found: (Finding & { onSecondRun: boolean }) | undefined;
  let shrinks = 0;
  const unmet = new Set(own && swapped && partsIn(swapped));

  async function passes(test: RandomCase): Promise<boolean> {
    if (found && shrinks++ >= MOST_SHRINKS) return true;
    if (!found) report.runs++;
    onProgress?.(report.runs / numRuns);
    await breathe();
    const first = await checkedRun(test, { engine: 'compiled', threads: 1, machines: swapped }, own);
    const refusal = own && swapped && 'message' in first && refusalOf(test, swapped);
    if (refusal) {
      own.note(`Some random accelerators were left out. ${refusal}`);
      return true;
    }
    if ('message' in first) {
      found = { ...first, onSecondRun: false };
      return false;
    }
    if (found && !found.onSecondRun) return true;
    const again = test.again && { ...test.again, ...(swapped && !sourceOf(swapped) && { threads: 1 }) };
    const second = again ? await checkedRun(test, { ...again, machines: swapped }, own) : first;
    if ('message' in second || !isDeepStrictEqual(first.result, second.result)) {
      const { steps, message } = 'message' in second ? second : { steps: [], message: 'The result differs.' };
      const how = `--engine ${again?.engine} --threads ${again?.threads}`;
      found = { steps, message: `With ${how} only: ${message}`, onSecondRun: true };
      return false;
    }
    const unwatched = swapped ? undefined : await differsUnwatched(test, first);
    if (unwatched) {
      found = { steps: [], message: `Without the checker only: ${unwatched}`, onSecondRun: true };
      return false;
    }
    if (found) return true;
    if (swapped && unmet.size > 0) for (const name of tryCharts(first.config, swapped).keys()) unmet.delete(name);
    if (swapped && unmet.has('links') && hasOwnOperators(first.config, swapped)) unmet.delete('links');
    if (again) report.repeated++;
    if (second.host.threads > 1) report.threaded++;
    if (first.config.nodes > 1) report.clusters++;
    report.noVotes += first.result.network?.noVotes ?? 0;
    report.attempts.committed += first.result.txns.committed;
    report.attempts.timedOut += first.result.attempts.timedOut;
    report.attempts.denied += first.result.attempts.denied;
    return true;
  }

  const first = options.case ?? 0;
  const parameters = { seed, numRuns, path: `${first}`, endOnFailure: !options.shrink, unbiased: true };
  const cases = casesFor(options, own && swapped);
  const details = await fc.check(fc.asyncProperty(cases, passes), parameters);
  if (!details.failed && unmet.size > 0)
    own?.note(`No random accelerator had your ${[...unmet].join(', ')}. Give more --runs.`);
  if (!details.failed) return report;
  if (!found || !details.counterexample) throw details.errorInstance;
  const counterexample = { setting: caseText(details.counterexample[0]), steps: found.steps, message: found.message };
  return { ...report, counterexample, case: first + report.runs - 1 };
}
