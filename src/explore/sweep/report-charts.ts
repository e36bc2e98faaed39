import type { Cost } from '../../analysis/cost/cost.js';
import { grouped } from '../../analysis/format.js';
import { STAGE_TITLES } from '../../protocol/life-cycle.js';
import { SETTING_GROUPS } from '../../protocol/settings.js';
import type { Spread } from '../figures.js';
import { type Axis, barChart, scatterChart, shareGrid } from '../html/charts.js';
import { type Html, html } from '../html/markup.js';
import { figure } from '../html/page.js';
import { MOST_SERIES } from '../html/theme.js';
import { MEASURE_NAMES, MEASURES, paretoFront } from '../pareto.js';
import { choicesAt, type Dimension, labelOf, positionAt, valueText } from '../space.js';
import { combinationLabel, type Plan } from './plan.js';
import { type Combination, quickest, throughputOf, type Unit } from './summary.js';

export type Priced = Combination & { readonly cost: Cost };

const LONGEST_NAME = 48;
const MOST_DOTS = 1500;
const UNIT_TITLES: Record<Unit, string> = { ...STAGE_TITLES, busiestLockAgent: 'Busiest Lock Agent' };

/** The number by which the charts and the tables refer to a combination. */
export const numberOf = ({ combination }: Combination): string => `#${combination + 1}`;

/** Long paths differ at their ends. */
const shortened = (name: string): string => (name.length > LONGEST_NAME ? `…${name.slice(1 - LONGEST_NAME)}` : name);

/** Bars with min–max lines. Of several varied settings, the last is told by colour if it has few enough values. */
export function spreadChart(
  plan: Plan,
  shown: readonly Combination[],
  y: Axis,
  pick: (c: Combination) => Spread,
): Html {
  const { compared } = plan;
  const coloured = compared
    .slice(1)
    .slice(-1)
    .filter(({ choices }) => choices.length <= MOST_SERIES);
  const along = compared.slice(0, compared.length - coloured.length);
  const data = shown.map((combination) => {
    const position = positionAt(compared, combination.combination);
    const values = choicesAt(along, position).map(({ value }, n) => valueText(along[n].key, value));
    const group = values.join(' · ') || combinationLabel(plan, 0);
    const { mean: value, min, max } = pick(combination);
    return { group, series: labelOf(coloured, position.slice(along.length)), value, min, max };
  });
  const groups = new Set(data.map(({ group }) => group)).size;
  const groupPx = Math.max(26, 9 * (coloured[0]?.choices.length ?? 1) + 8);
  const width = Math.max(Math.min(1000, 360 + 50 * data.length), 80 + groups * groupPx);
  return barChart({ title: y.label, xLabel: along.map(({ key }) => key).join(' · '), y, data, width });
}

export function utilisationChart(shown: readonly Combination[]): Html {
  const data = shown.flatMap((combination) =>
    Object.entries(combination.busy).map(([unit, share]) => ({
      row: `${shortened(combination.label)}  ${numberOf(combination)}`,
      column: UNIT_TITLES[unit as Unit],
      share,
    })),
  );
  return shareGrid({ title: 'Stage utilisation', data });
}

/** Designs compete on one workload only, so each value of the varied workload settings has fronts of its own. */
export function byWorkload({ compared }: Plan, combinations: readonly Combination[]): Map<string, Priced[]> {
  const isWorkload = ({ key }: Dimension): boolean => key in SETTING_GROUPS.Workload;
  const groups = new Map<string, Priced[]>();
  for (const combination of combinations.filter((each): each is Priced => each.cost !== null)) {
    const position = positionAt(compared, combination.combination).filter((_, n) => isWorkload(compared[n]));
    const label = labelOf(compared.filter(isWorkload), position);
    if (!groups.has(label)) groups.set(label, []);
    groups.get(label)?.push(combination);
  }
  return groups;
}

/** Throughput against each of the three costs, and the combinations that are on any of the fronts. */
export function costCharts(priced: readonly Priced[]): { charts: Html; onFronts: Priced[] } {
  const onFronts = new Set<Priced>();
  const others = quickest(priced, MOST_DOTS);
  const figures = MEASURE_NAMES.map((measure) => {
    const { title, of } = MEASURES[measure];
    const front = new Set(paretoFront(priced, ({ cost }) => of(cost), throughputOf));
    for (const combination of front) onFronts.add(combination);
    const data = [...new Set([...others, ...front])].map((combination) => ({
      x: of(combination.cost),
      y: throughputOf(combination),
      label: `${numberOf(combination)} ${combination.label}: ${grouped(throughputOf(combination))} txn/s`,
      front: front.has(combination),
      tag: front.has(combination) ? numberOf(combination) : undefined,
    }));
    const x = measure === 'luts' ? { label: `${title} (estimate)`, percent: true } : { label: title };
    return figure(scatterChart({ title: `Throughput against ${title}`, x, y: { label: 'txn/s' }, data, width: 336 }));
  });
  return { charts: html`<div class="side-by-side">${figures}</div>`, onFronts: priced.filter((c) => onFronts.has(c)) };
}
