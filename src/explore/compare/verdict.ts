import type { Cost } from '../../analysis/cost/cost.js';
import { RESOURCES } from '../../analysis/cost/synthesised.js';
import { dropsTooMuch, meritOf } from '../../analysis/merit.js';
import { sum } from '../../protocol/sum.js';
import { meanOf } from '../figures.js';
import { MEASURES, type Measure, NOTABLE_GAIN } from '../pareto.js';
import { type Interval, intervalOf } from './interval.js';
import type { Measured } from './measured.js';

export interface Contender extends Measured {
  /** `null` on the `cpu` platform. */
  readonly cost: Cost | null;
}

/** How much faster one design is than another on the same seeds, as a share of the slower. */
export interface Lead {
  readonly gain: number;
  /** `null` where both results are exact, or where they share fewer than two seeds. */
  readonly interval95: Interval | null;
}

export interface Ranking<T> {
  /** `only`: it has no rival. `untested`: too few seeds to tell. */
  readonly kind: 'winner' | 'tie' | 'untested' | 'only';
  readonly fastest: T;
  /** The fastest and those that it does not clearly beat, the cheapest first. */
  readonly tied: readonly T[];
  /** The design to compare with: usually the cheapest tied one or, if that is the fastest itself, the second fastest. */
  readonly rival?: { readonly design: T; readonly lead: Lead };
  /** The tied designs that are behind the fastest only because of the start and drain of a short run. */
  readonly equalInLongRun: readonly T[];
  /** Those that do not fit or that drop transactions, and so are no candidates. */
  readonly ruledOut: readonly T[];
  /** Those that show a higher throughput but do not fit or drop transactions, the highest first. */
  readonly passedOver: readonly T[];
}

export type Verdict<T> = Ranking<T> | { readonly kind: 'noneFits' };

export interface Rules {
  /** Let designs that do not fit a U55C compete. */
  readonly allowUnfit?: boolean;
  /** The cost by which the cheapest is chosen first; LUTs unless given. */
  readonly against?: Measure;
}

/** If a lead this large is still uncertain, there are too few seeds, and the designs are not called a tie. */
const LARGE_GAIN = 0.2;
/** Stands for a throughput of 0, which has no logarithm. */
const NEXT_TO_NOTHING = 1e-3;

/** The logarithm of the ratio on each shared seed. An exact result is the same on all of them. */
function pairedRatios(a: Measured, b: Measured): number[] {
  const at = (design: Measured, repeat: number): number => {
    const throughput = design.exact ? design.throughput : (design.byRepeat.get(repeat) ?? Number.NaN);
    return Math.log(Math.max(NEXT_TO_NOTHING, meritOf({ ...design, throughput })));
  };
  const ratios = [...(a.exact ? b : a).byRepeat.keys()].map((repeat) => at(a, repeat) - at(b, repeat));
  return ratios.filter((ratio) => !Number.isNaN(ratio));
}

function leadOf(a: Measured, b: Measured): Lead {
  const ratios = pairedRatios(a, b);
  const interval = intervalOf(ratios);
  return {
    gain: ratios.length > 0 ? Math.expm1(meanOf(ratios)) : meritOf(a) / Math.max(NEXT_TO_NOTHING, meritOf(b)) - 1,
    interval95: interval && [Math.expm1(interval[0]), Math.expm1(interval[1])],
  };
}

const isClear = ({ gain, interval95 }: Lead): boolean => gain >= NOTABLE_GAIN && (!interval95 || interval95[0] > 0);

function leadsInLongRun(a: Measured, b: Measured): boolean {
  const [ofA, ofB] = [a, b].map((design) => meritOf({ ...design, throughput: design.longRun }));
  return ofA >= (1 + NOTABLE_GAIN) * ofB;
}

export const sharesSeeds = (a: Measured, b: Measured): boolean => (a.exact && b.exact) || pairedRatios(a, b).length > 1;

/** What all nodes cost together, with the most important first. A CPU has no such cost, and comes last. */
function pricesOf({ cost, config }: Contender, against: Measure): number[] {
  if (!cost) return [Number.MAX_VALUE];
  const shares = sum(RESOURCES.map((name) => cost.estimate[name]));
  const added = sum(Object.values(cost.variantBits));
  const prices = [MEASURES[against].of(cost), cost.estimate.lutShare, cost.crossbarSize, shares, cost.tableBits];
  return [...prices, cost.reorderingBlocks, added].map((price) => price * config.nodes);
}

/** Of designs that cost the same, the faster comes first. */
function cheapestFirst<T extends Contender>(designs: readonly T[], against: Measure): T[] {
  const priced = designs.map((design) => ({ design, prices: [...pricesOf(design, against), -meritOf(design)] }));
  priced.sort((a, b) => a.prices.map((price, n) => price - b.prices[n]).find((more) => more !== 0) ?? 0);
  return priced.map(({ design }) => design);
}

/** The designs that may win or be on a Pareto front. If all of them drop too many transactions, that rules none out. */
export function eligible<T extends Contender>(designs: readonly T[], { allowUnfit }: Rules): T[] {
  const buildable = designs.filter(({ cost }) => allowUnfit || cost?.fits !== false);
  const whole = buildable.filter((design) => !dropsTooMuch(design));
  return whole.length > 0 ? whole : buildable;
}

/** Which of some designs on one workload is the fastest, if the seeds can tell. docs/guides/sweeps.md gives the method. */
export function verdictOn<T extends Contender>(designs: readonly T[], rules: Rules = {}): Verdict<T> {
  const [fastest, ...others] = eligible(designs, rules).sort((a, b) => meritOf(b) - meritOf(a));
  if (!fastest) return { kind: 'noneFits' };
  const candidates = new Set([fastest, ...others]);
  const ruledOut = designs.filter((design) => !candidates.has(design)).sort((a, b) => b.throughput - a.throughput);
  const passedOver = designs
    .filter((design) => design.throughput > fastest.throughput)
    .sort((a, b) => b.throughput - a.throughput);
  if (others.length === 0) return { kind: 'only', fastest, tied: [fastest], equalInLongRun: [], ruledOut, passedOver };

  // The best of many equals is ahead of some by luck, but seldom of all, and a winner must beat every one.
  const unsure = others.filter((other) => !isClear(leadOf(fastest, other)));
  const equalInLongRun = others.filter((other) => !leadsInLongRun(fastest, other) && isClear(leadOf(fastest, other)));
  const tied = cheapestFirst([fastest, ...unsure, ...equalInLongRun], rules.against ?? 'luts');
  const farBehind = unsure.find((other) => leadOf(fastest, other).gain >= LARGE_GAIN);
  const untested = farBehind || others.some((other) => !sharesSeeds(fastest, other));
  const design = farBehind ?? (tied[0] === fastest ? (equalInLongRun[0] ?? others[0]) : tied[0]);
  const kind = untested ? 'untested' : tied.length > 1 ? 'tie' : 'winner';
  return {
    kind,
    fastest,
    tied,
    rival: { design, lead: leadOf(fastest, design) },
    equalInLongRun,
    ruledOut,
    passedOver,
  };
}
