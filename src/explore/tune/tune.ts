import type { Cost } from '../../analysis/cost/cost.js';
import { InputError } from '../../protocol/errors.js';
import type { Settings } from '../../protocol/settings.js';
import { randomFor } from '../../workloads/random.js';
import type { Spread } from '../figures.js';
import { type PoolOptions, withPool } from '../pool.js';
import { repeatableTraces } from '../repeatable-traces.js';
import { repeatsOf } from '../repeats.js';
import { rerunCommand } from '../rerun.js';
import { type Dimension, sizeOf } from '../space.js';
import { breed } from './breed.js';
import { type Budget, type Candidate, Designs } from './designs.js';
import { finalistsOf, type Goal, meetsLimit, notableFrontOf } from './standings.js';
import { type Trial, Trials } from './trials.js';

export interface TuneOptions extends Goal, PoolOptions {
  readonly space: readonly Dimension[];
  readonly budget: Budget;
  /** How many fresh seeds confirm each finalist. */
  readonly seeds: number;
  /** A factor on the work that the search may do. */
  readonly effort: number;
  readonly onProgress: (fraction: number, doing: string) => void;
  readonly onWarning: (message: string) => void;
}

/** A design with the figures of its confirming runs. */
export interface Finalist {
  /** The first of those runs, which `command` repeats. */
  readonly config: Settings;
  readonly command: string;
  readonly runs: number;
  readonly txnPerSecond: Spread;
  readonly abortRate: number;
  readonly attemptAbortRate: number;
  readonly cost: Cost;
}

/** What `lockloom tune --json` prints. */
export interface Tuning extends Goal {
  readonly format: 1;
  readonly budget: Budget;
  readonly designs: Readonly<Record<'inSpace' | 'tried' | 'confirmed', number>>;
  /** Whether every design within the budget was tried. */
  readonly exhaustive: boolean;
  /** The cheapest first, so the quickest is the last. */
  readonly front: readonly Finalist[];
  /** Finalists with too many aborts on the fresh seeds, the fewest first. */
  readonly rejected: readonly Finalist[];
}

/** Up to so many designs are all tried, at full length. */
const FEW_DESIGNS = 64;
/** A short run has about `inAll` transactions, within these bounds for each agent. */
const SHORT_TXNS = { inAll: 600, least: 80, most: 150 };
const FIRST_GENERATION = 24;
const GENERATION = 12;
const SEARCH_EVENTS = 320e6;
/** Once these are spent, no further round of finalists is started. */
const CONFIRM_EVENTS = 100e6;

function shortRun(settings: Settings): Settings[] {
  const { inAll, least, most } = SHORT_TXNS;
  const txns = Math.min(settings.txns ?? most, most, Math.max(least, Math.round(inAll / settings.txnAgents)));
  return [{ ...settings, txns }];
}

function finalistOf({ runs, txnPerSecond, abortRate, attemptAbortRate, cost }: Trial): Finalist {
  return {
    config: runs[0],
    command: rerunCommand(runs[0]),
    runs: runs.length,
    txnPerSecond,
    abortRate,
    attemptAbortRate,
    cost,
  };
}

/** An evolutionary search on short runs. Returns whether it ran out of designs. */
async function search(designs: Designs, sample: Candidate[], trials: Trials, options: TuneOptions): Promise<boolean> {
  const random = randomFor(sample[0].settings.seed, 0, 0);
  await trials.run(sample.splice(0, FIRST_GENERATION), shortRun, false);
  while (trials.events < SEARCH_EVENTS * options.effort) {
    let next = breed(designs, trials, options, GENERATION, random);
    while (next.length === 0) {
      const others = sample.length > 0 ? sample.splice(0, GENERATION) : await designs.sample(GENERATION);
      if (others.length === 0) return true;
      next = others.filter((candidate) => !trials.has(candidate));
    }
    await trials.run(next, shortRun, false);
  }
  return false;
}

/** A finalist that disappoints makes room for another, which is then confirmed in turn. */
async function confirm(trials: Trials, options: TuneOptions): Promise<void> {
  const lastEvent = trials.events + CONFIRM_EVENTS * options.effort;
  do {
    const finalists = finalistsOf(trials.all, options).filter(({ confirmed }) => !confirmed);
    if (finalists.length === 0) return;
    await trials.run(finalists, (settings) => repeatsOf(settings, options.seeds, 1), true);
  } while (trials.events < lastEvent);
}

/** Searches for the quickest designs within a budget, and confirms the finalists on seeds that the search has not seen. */
export async function tune(given: Partial<Settings>, options: TuneOptions): Promise<Tuning> {
  const { space, budget, maxAbortRate, against, effort, onProgress } = options;
  const designs = new Designs(given, space, budget);
  await repeatableTraces(given.trace ?? []);
  const sample = await designs.sample(FEW_DESIGNS + 1);
  if (sample.length === 0) throw designs.refusal ?? new InputError('No design of the space is within the budget.');
  return withPool(options, async (pool) => {
    let doing = 'searching';
    const allEvents = (SEARCH_EVENTS + 2 * CONFIRM_EVENTS) * effort;
    const trials: Trials = new Trials(pool, () => onProgress(Math.min(0.99, trials.events / allEvents), doing));
    let exhaustive = true;
    if (sample.length > FEW_DESIGNS) exhaustive = await search(designs, sample, trials, options);
    else await trials.run(sample, (settings) => [settings], false);
    doing = 'confirming the finalists';
    await confirm(trials, options);
    for (const warning of [...trials.warnings].sort().slice(0, 1)) options.onWarning(warning);

    const confirmed = trials.all.filter((trial) => trial.confirmed);
    const within = confirmed.filter((trial) => meetsLimit(trial, options));
    const rejected = confirmed.filter((trial) => !within.includes(trial)).sort((a, b) => a.abortRate - b.abortRate);
    return {
      format: 1,
      budget,
      maxAbortRate,
      against,
      designs: { inSpace: sizeOf(space), tried: trials.all.length, confirmed: confirmed.length },
      exhaustive,
      front: notableFrontOf(within, options).map(finalistOf),
      rejected: rejected.map(finalistOf),
    };
  });
}
