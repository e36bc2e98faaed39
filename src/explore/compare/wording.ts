import { misfitText } from '../../analysis/cost/cost.js';
import { grouped, percent, plural, rateText } from '../../analysis/format.js';
import { groupBy } from '../../protocol/collections.js';
import { agentCount } from '../../protocol/design-name.js';
import { spreadOf } from '../figures.js';
import { NOTABLE_GAIN } from '../pareto.js';
import { hasCaveat } from './caveats.js';
import { type Contender, type Lead, type Ranking, sharesSeeds, type Verdict } from './verdict.js';

/** How a report refers to a design: `#3`, and `2C2L, slots=4`. */
export interface Naming<T> {
  readonly number: (design: T) => string;
  readonly label: (design: T) => string;
}

const MOST_NAMED = 8;
/** A tie that leaves room for a lead this large comes from too few seeds, not from equal designs. */
const WIDE_TIE = 0.05;

/** The designs that a verdict refers to, which a report must therefore list. */
export function namedIn<T>(verdict: Verdict<T>): T[] {
  if (verdict.kind === 'noneFits') return [];
  const { kind, tied, passedOver } = verdict;
  const lists = [kind === 'tie' ? tied : [], passedOver].flatMap((some) => some.slice(0, MOST_NAMED));
  return [...new Set([...restsOn(verdict), ...lists])];
}

/** The design that a verdict names first, and the designs that the verdict compares it with. */
function restsOn<T>({ tied, fastest, rival, ruledOut }: Ranking<T>): T[] {
  return [...new Set([tied[0], fastest, ...(rival ? [rival.design] : ruledOut.slice(0, 1))])];
}

const inList = (parts: readonly string[]): string => new Intl.ListFormat('en-GB').format(parts);

function numbersOf<T>(designs: readonly T[], number: Naming<T>['number']): string {
  const shown = designs.slice(0, MOST_NAMED).map(number);
  shown.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  const rest = designs.length - shown.length;
  return inList(rest > 0 ? [...shown, plural(rest, 'other design')] : shown);
}

/** The reasons to doubt a design's figures, as sentences. Start and drain are left out, as they have their own column. */
function cautionsOf({ cost, caveats }: Contender): string[] {
  return [
    ...(cost?.fits === false ? [misfitText(cost)] : []),
    ...caveats.filter(({ kind }) => kind !== 'startAndDrain').map(({ text }) => text),
    ...(cost?.warnings ?? []),
  ];
}

/** The estimate for a long run, or an empty text if start and drain make no difference. */
export function longRunText(design: Contender): string {
  return hasCaveat(design, 'startAndDrain') ? rateText(Number(design.longRun.toPrecision(3))) : '';
}

/** Says how many transactions each platform has in flight, since that is where platforms differ most. */
function inFlightText(designs: readonly Contender[]): string[] {
  const parts = [...groupBy(designs, ({ config }) => config.platform)].map(([platform, own]) => {
    const counts = spreadOf(own.map(({ config }) => agentCount(config) * config.slots));
    return `${[...new Set([counts.min, counts.max])].map(grouped).join(' to ')} on ${platform}`;
  });
  return parts.length > 1 ? [`Transactions in flight: ${inList(parts)}.`] : [];
}

/** The legend for a table of designs. It is appended to other text, so each sentence follows a space. */
export function figuresLegend(designs: readonly Contender[]): string {
  const longRun = ' Long run is an estimate without start and drain, where those cost over 2%.';
  return [designs.some(longRunText) ? longRun : '', ...inFlightText(designs)].join(' ');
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
  { kind, fastest, tied, rival, equalInLongRun }: Ranking<T>,
  { number, label }: Naming<T>,
): string {
  const name = (design: T): string => `${number(design)} (${label(design)})`;
  const figure = (design: T): string => `${name(design)}, with ${rateText(design.throughput)} txn/s`;
  if (!rival) return `The only candidate is ${figure(fastest)}.`;
  // A lead over a design that commits nothing cannot be given as a percentage.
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
  if (kind === 'untested' && sharesSeeds(fastest, rival.design) && tied.includes(rival.design)) {
    return `Too few seeds to name a winner: ${figure(fastest)}, is ahead of ${figure(rival.design)}, but the lead varies too much from seed to seed. Raise --seeds.`;
  }
  if (kind === 'untested') {
    const cheaper =
      tied[0] === fastest
        ? ''
        : ` The cheapest that comes as close as ${percent(NOTABLE_GAIN, 1)}${atOurCost} is ${figure(tied[0])}.`;
    return `No clear winner: one seed cannot tell a lead from chance, and --seeds 5 can. Ahead so far is ${figure(fastest)}.${cheaper}`;
  }
  const behind = tied[0] === fastest ? 'It also has the highest mean.' : `${number(fastest)} is ahead of it${lead}.`;
  const wide = (rival.lead.interval95?.[1] ?? 0) > WIDE_TIE ? ' More seeds or longer runs may part them.' : '';
  const hint = equalInLongRun.includes(rival.design)
    ? ` The lead of ${number(fastest)} over ${number(rival.design)} comes only from start and drain; raise --txns.`
    : wide;
  const cheapest = tied[0].cost ? `The cheapest of them${atOurCost} is` : 'The first of them is';
  return `No clear winner among ${numbersOf(tied, number)}. ${cheapest} ${figure(tied[0])}. ${behind}${hint}`;
}

function passedOverText<T extends Contender>(designs: readonly T[], { number }: Naming<T>): string[] {
  const unfit = ({ cost, dropped }: T): boolean => cost?.fits === false && !dropped;
  const reasons = [
    [designs.filter(unfit), 'not fitting a U55C (--allow-unfit admits such designs)'],
    [designs.filter((design) => !unfit(design)), 'dropping one kind of transaction'],
  ] as const;
  return reasons
    .filter(([some]) => some.length > 0)
    .map(([some, reason]) => `Passed over for ${reason}: ${numbersOf(some, number)}.`);
}

/** Warns where the lead may come from the offered load, or from how work is dealt to agents, and not from the design. */
function otherCausesText<T extends Contender>({ fastest, rival }: Ranking<T>, { number }: Naming<T>): string[] {
  if (!rival) return [];
  if (fastest.config.arrivalRate !== null && fastest.overloadedRuns === 0) {
    return [`${number(fastest)} keeps up with arrivalRate, so its txn/s is the offered load and not its limit.`];
  }
  if (!hasCaveat(rival.design, 'unevenWork') || agentCount(fastest.config) === agentCount(rival.design.config))
    return [];
  return [
    `The lead may come from the deal and not the hardware: ${number(rival.design)} gets its work unevenly, and another number of agents gets it otherwise.`,
  ];
}

/** Each caution once, after the designs that it holds for. */
function cautionsText<T extends Contender>(designs: readonly T[], { number }: Naming<T>): string[] {
  const holders = (text: string): T[] => designs.filter((design) => cautionsOf(design).includes(text));
  const groups = groupBy([...new Set(designs.flatMap(cautionsOf))], (text) => numbersOf(holders(text), number));
  const short = designs.filter(longRunText);
  const rates = inList(short.map((design) => `${longRunText(design)} txn/s for ${number(design)}`));
  return [
    ...[...groups].map(([numbers, texts]) => `About ${numbers}: ${texts.join(' ')}`),
    ...(short.length > 0 ? [`Without start and drain, a long run gives about ${rates}.`] : []),
  ];
}

/** The verdict as one paragraph, with all that speaks against the runs that it rests on. */
export function verdictText<T extends Contender>(verdict: Verdict<T>, naming: Naming<T>): string {
  if (verdict.kind === 'noneFits')
    return 'No design fits a U55C, so none is named. --allow-unfit compares them anyway.';
  const passedOver = passedOverText(verdict.passedOver, naming);
  if (verdict.fastest.throughput === 0)
    return ['No candidate commits anything, so none is named.', ...passedOver].join(' ');
  return [
    outcomeText(verdict, naming),
    ...otherCausesText(verdict, naming),
    ...inFlightText(restsOn(verdict)),
    ...cautionsText(restsOn(verdict), naming),
    ...passedOver,
  ].join(' ');
}
