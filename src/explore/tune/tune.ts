import type { Caveat } from '../../analysis/caveats/caveats.js';
import { bitsText, grouped, percent } from '../../analysis/format.js';
import { agentCount } from '../../protocol/design-name.js';
import { InputError } from '../../protocol/errors.js';
import { idleWarning, idleWarnings } from '../../protocol/idle-settings.js';
import type { Settings } from '../../protocol/settings.js';
import { randomFor } from '../../workloads/random.js';
import { type Verdict, verdictOn } from '../compare/verdict.js';
import { MEASURE_NAMES, type Measure } from '../pareto.js';
import { type PoolOptions, withPool } from '../pool.js';
import { loadModules } from '../pool-machines.js';
import { repeatableTraces } from '../repeatable-traces.js';
import { repeatsOf } from '../repeats.js';
import { type Dimension, sizeOf, varies } from '../space.js';
import { type Budget, type Candidate, Designs, usualSpace } from './designs.js';
import { nextDesigns } from './next-designs.js';
import { finalistsOf, type Goal, meetsLimit, notableFrontOf } from './standings.js';
import { type Trial, Trials } from './trials.js';

export interface TuneOptions extends Goal, PoolOptions {
  /** The usual designs and variants unless given. */
  readonly space?: readonly Dimension[];
  readonly budget: Budget;
  /** Also search designs that do not fit a U55C. */
  readonly allowUnfit: boolean;
  /** How many fresh seeds confirm each finalist. */
  readonly seeds: number;
  /** A factor on the work that the search may do. */
  readonly effort: number;
  readonly onProgress: (fraction: number, doing: string) => void;
  readonly onWarning: (message: string) => void;
}

export interface Tuning extends Goal {
  readonly budget: Budget;
  readonly allowUnfit: boolean;
  readonly designs: Readonly<Record<'inSpace' | 'tried' | 'confirmed', number>>;
  /** The hash of each module of a user's machines, by its path. */
  readonly machines: Readonly<Record<string, string>>;
  /** Whether every design within the budget was tried. */
  readonly exhaustive: boolean;
  /** The cheapest first, so the fastest is the last. */
  readonly front: readonly Trial[];
  /** Finalists within the limits that are not on the front. */
  readonly others: readonly Trial[];
  /** The verdict on `front` and `others` together, or `null` if both are empty. */
  readonly verdict: Verdict<Trial> | null;
  /** Finalists with too many aborts on the fresh seeds, in all or of one kind, the fewest first. */
  readonly rejected: readonly Trial[];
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
  const txns = Math.min(settings.txns ?? most, most, Math.max(least, Math.round(inAll / agentCount(settings))));
  return [{ ...settings, txns }];
}

/** An evolutionary search on short runs. Returns whether it ran out of designs. */
async function search(designs: Designs, sample: Candidate[], trials: Trials, options: TuneOptions): Promise<boolean> {
  const random = randomFor(sample[0].settings.seed, 0, 0);
  await trials.run(sample.splice(0, FIRST_GENERATION), shortRun, false);
  while (trials.events < SEARCH_EVENTS * options.effort) {
    let next = nextDesigns(designs, trials, options, GENERATION, random);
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

const LIMITS: Record<Measure, { flag: string; text: (value: number) => string }> = {
  crossbar: { flag: '--max-crossbar', text: grouped },
  luts: { flag: '--max-luts', text: (share) => percent(share, 1) },
  bits: { flag: '--max-table-bits', text: bitsText },
};

function beyondBudget({ least }: Designs, budget: Budget): InputError {
  const limits = MEASURE_NAMES.flatMap((name) => {
    const [most, smallest = 0] = [budget[name], least[name]];
    if (most === undefined) return [];
    const { flag, text } = LIMITS[name];
    return [{ unmet: smallest > most, text: `${flag} is ${text(most)}, and the least is ${text(smallest)}` }];
  });
  const unmet = limits.filter((limit) => limit.unmet);
  const reasons = (unmet.length > 0 ? unmet : limits).map(({ text }) => text).join('; ');
  return new InputError(
    `No design of the space is within the budget: ${reasons}${unmet.length > 0 ? '' : '; but none keeps all limits'}.`,
  );
}

function noDesign(designs: Designs, budget: Budget): InputError {
  const { unfit } = designs;
  if (!unfit) return beyondBudget(designs, budget);
  return new InputError(
    `No design within the budget fits a U55C: one needs ${unfit.problems.join(' and ')}. --allow-unfit searches them anyway.`,
  );
}

/** Searches for the quickest designs within a budget, and confirms the finalists on seeds that the search has not seen. */
export async function tune(given: Partial<Settings>, options: TuneOptions): Promise<Tuning> {
  const { space = usualSpace(given), budget, allowUnfit, maxAbortRate, against, effort, onProgress } = options;
  const designs = new Designs(given, space, budget, allowUnfit);
  await repeatableTraces(given.trace ?? []);
  const sample = await designs.sample(FEW_DESIGNS + 1);
  if (sample.length === 0) throw designs.refusal ?? noDesign(designs, budget);
  const varied = space.find(({ key }) => key === 'machines')?.choices ?? [{ settings: {} }];
  const modules = await loadModules(varied.map(({ settings }) => ({ ...sample[0].settings, ...settings })));
  return withPool({ ...options, modules }, async (pool) => {
    let doing = 'searching';
    const allEvents = (SEARCH_EVENTS + 2 * CONFIRM_EVENTS) * effort;
    const trials: Trials = new Trials(pool, varies(space, 'maxLocksPerTxn'), () =>
      onProgress(Math.min(0.99, trials.events / allEvents), doing),
    );
    let exhaustive = true;
    if (sample.length > FEW_DESIGNS) exhaustive = await search(designs, sample, trials, options);
    else await trials.run(sample, (settings) => [settings], false);
    doing = 'confirming the finalists';
    await confirm(trials, options);
    for (const warning of [...trials.warnings].sort().slice(0, 1)) options.onWarning(warning);

    const tried = trials.all.map(({ settings }) => settings);
    const variedInVain = (options.space ?? []).flatMap(({ key }) => idleWarning(key, tried) ?? []);
    const idle = [...idleWarnings(given, tried), ...variedInVain].map(
      (text): Caveat => ({ kind: 'idleSetting', text }),
    );
    for (const { text } of idle) options.onWarning(text);

    const confirmed = trials.all
      .filter((trial) => trial.confirmed)
      .map((trial) => ({ ...trial, caveats: [...trial.caveats, ...idle] }));
    const within = confirmed.filter((trial) => meetsLimit(trial, options));
    const rejected = confirmed
      .filter((trial) => !within.includes(trial))
      .sort((a, b) => a.means.abortRate.mean - b.means.abortRate.mean);
    const front = notableFrontOf(within, options);
    return {
      budget,
      allowUnfit,
      maxAbortRate,
      against,
      machines: Object.fromEntries([...modules].map(([path, { hash }]) => [path, hash])),
      designs: { inSpace: sizeOf(space), tried: trials.all.length, confirmed: confirmed.length },
      exhaustive,
      front,
      others: within.filter((trial) => !front.includes(trial)),
      verdict: within.length > 0 ? verdictOn(within, options) : null,
      rejected,
    };
  });
}
