import { misfitText } from '../../analysis/cost/cost.js';
import { percent, plural, rateText } from '../../analysis/format.js';
import { agentCount } from '../../protocol/design-name.js';
import { NOTABLE_GAIN } from '../pareto.js';
import type { Contender, Lead, Ranking, Verdict } from './verdict.js';

/** How a report refers to a design: `#3`, and `2C2L, slots=4`. */
export interface Naming<T> {
  /** Empty for a design that the report does not list. */
  readonly number: (design: T) => string;
  readonly label: (design: T) => string;
}

const MOST_NAMED = 8;
/** A tie that leaves room for a lead this large comes from too few seeds, not from equal designs. */
const WIDE_TIE = 0.05;

function numbersOf<T>(designs: readonly T[], number: Naming<T>['number']): string {
  const numbers = designs
    .map(number)
    .filter(Boolean)
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  const shown = numbers.slice(0, MOST_NAMED);
  const rest = designs.length - shown.length;
  const parts = rest > 0 ? [...shown, plural(rest, 'other design')] : shown;
  return new Intl.ListFormat('en-GB').format(parts);
}

/** What speaks against taking a design's figures at face value, each as a sentence. */
function cautionsOf({ cost, dropped, overloadedRuns, runs, bottlenecks }: Contender): string[] {
  const when = overloadedRuns < runs ? ` in ${overloadedRuns} of ${plural(runs, 'run')}` : '';
  return [
    ...(cost?.fits === false ? [misfitText(cost)] : []),
    ...(dropped ? [`It drops ${dropped.text}.`] : []),
    ...(overloadedRuns > 0 ? [`It is overloaded${when}, so its latency grows with the length of the run.`] : []),
    ...(bottlenecks.has('unevenWork') ? ['Its work is dealt unevenly, so some agents stand idle.'] : []),
    ...(bottlenecks.has('shortRun') ? ['A run this short understates its throughput; raise --txns.'] : []),
    ...(cost?.warnings ?? []),
  ];
}

function notesOf(design: Contender): string[] {
  const blocks = design.cost?.reorderingBlocks
    ? ["It needs AMD's reordering block on each HBM port that overlaps accesses, which is not in the LUTs."]
    : [];
  return [...cautionsOf(design), ...blocks];
}

export const hasNotes = (design: Contender): boolean => notesOf(design).length > 0;

/** The notes under a table, each once, after the numbers of the designs that it holds for. */
export function tableNotes<T extends Contender>(designs: readonly T[], { number }: Naming<T>): string[] {
  const numbers = new Map<string, string[]>();
  for (const design of designs) {
    for (const note of notesOf(design)) numbers.set(note, [...(numbers.get(note) ?? []), number(design)]);
  }
  return [...numbers].map(
    ([note, own]) => `${own.length === designs.length && own.length > 1 ? 'Each' : own.join(', ')}: ${note}`,
  );
}

function leadText({ gain, interval95 }: Lead): string {
  const shown = (share: number): string => percent(share, Math.abs(share) < 1 ? 1 : 0).replace('-', '−');
  return shown(gain) + (interval95 ? ` (95% interval: ${shown(interval95[0])} to ${shown(interval95[1])})` : '');
}

function outcomeText<T extends Contender>(
  { kind, fastest, tied, rival }: Ranking<T>,
  { number, label }: Naming<T>,
): string {
  const name = (design: T): string => `${number(design)} (${label(design)})`;
  const figure = (design: T): string => `${name(design)}, with ${rateText(design.throughput)} txn/s`;
  if (!rival) return `The only candidate is ${figure(fastest)}.`;
  // Nothing is a meaningful share of no commits at all.
  const by = rival.design.throughput > 0 ? ` by ${leadText(rival.lead)}` : '';
  const lead = by + (by && (fastest.dropped || rival.design.dropped) ? ', allowing for what is dropped' : '');
  if (kind === 'winner') {
    const exact = fastest.exact && rival.design.exact;
    const scope = exact
      ? ' That is exact for this trace; --jitter 1 --seeds 5 shows whether it survives other timing.'
      : '';
    return `The fastest is ${figure(fastest)}. It leads ${name(rival.design)}${lead}.${scope}`;
  }
  const atOurCost = tied.some(({ config }) => config.machines !== fastest.config.machines)
    ? ', counting your machines at the cost of ours,'
    : '';
  if (kind === 'untested') {
    const cheaper =
      tied[0] === fastest
        ? ''
        : ` The cheapest that comes as close as ${percent(NOTABLE_GAIN, 1)}${atOurCost} is ${figure(tied[0])}.`;
    return `No clear winner: one seed cannot tell a lead from chance, and --seeds 5 can. Ahead so far is ${figure(fastest)}.${cheaper}`;
  }
  const behind = tied[0] === fastest ? 'It also has the highest mean.' : `${number(fastest)} is ahead of it${lead}.`;
  const hint = (rival.lead.interval95?.[1] ?? 0) > WIDE_TIE ? ' More seeds or longer runs may part them.' : '';
  const cheapest = tied[0].cost ? `The cheapest of them${atOurCost} is` : 'The first of them is';
  return `No clear winner among ${numbersOf(tied, number)}. ${cheapest} ${figure(tied[0])}. ${behind}${hint}`;
}

function passedOverText<T extends Contender>(designs: readonly T[], { number }: Naming<T>): string[] {
  const unfit = ({ cost, dropped }: T): boolean => cost?.fits === false && !dropped;
  const reasons = [
    [designs.filter(unfit), 'not fitting a U55C (--allow-unfit admits such designs)'],
    [designs.filter((design) => !unfit(design)), 'dropping one size or type of transaction'],
  ] as const;
  return reasons
    .filter(([some]) => some.length > 0)
    .map(([some, reason]) => `Passed over for ${reason}: ${numbersOf(some, number)}.`);
}

/** What the fastest design's throughput measures, where that is not the design. */
function otherCausesText<T extends Contender>({ fastest, rival }: Ranking<T>, { number }: Naming<T>): string[] {
  if (!rival) return [];
  if (fastest.config.arrivalRate !== null && fastest.overloadedRuns === 0) {
    return [`${number(fastest)} keeps up with arrivalRate, so its txn/s is the offered load and not its limit.`];
  }
  if (!rival.design.bottlenecks.has('unevenWork') || agentCount(fastest.config) === agentCount(rival.design.config))
    return [];
  return [
    `The lead may come from the deal and not the hardware: ${number(rival.design)} gets its work unevenly, and another number of agents gets it otherwise.`,
  ];
}

/** The verdict as one paragraph, with all that speaks against the design that it names. */
export function verdictText<T extends Contender>(verdict: Verdict<T>, naming: Naming<T>): string {
  if (verdict.kind === 'noneFits')
    return 'No design fits a U55C, so none is named. --allow-unfit compares them anyway.';
  const passedOver = passedOverText(verdict.passedOver, naming);
  if (verdict.fastest.throughput === 0)
    return ['No candidate commits anything, so none is named.', ...passedOver].join(' ');
  const [named] = verdict.tied;
  const cautions = cautionsOf(named);
  return [
    outcomeText(verdict, naming),
    ...otherCausesText(verdict, naming),
    ...(cautions.length > 0 ? [`About ${naming.number(named)}:`, ...cautions] : []),
    ...passedOver,
  ].join(' ');
}
