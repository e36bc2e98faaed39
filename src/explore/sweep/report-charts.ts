import type { Cost } from '../../analysis/cost/cost.js';
import { rateText } from '../../analysis/format.js';
import { meritOf } from '../../analysis/merit.js';
import { STAGE_TITLES } from '../../protocol/life-cycle.js';
import { curveChart, scatterChart, shareGrid } from '../html/charts.js';
import { type Html, html } from '../html/markup.js';
import { figure } from '../html/page.js';
import { MEASURE_NAMES, MEASURES, notableSteps, paretoFront } from '../pareto.js';
import { type Combination, type Contest, NAMING, type Unit } from './summary.js';

type Priced = Combination & { readonly cost: Cost };

const LONGEST_NAME = 48;
const MOST_DOTS = 1500;
const UNIT_TITLES: Record<Unit, string> = { ...STAGE_TITLES, busiestLockAgent: 'Busiest Lock Agent' };

const numberOf = NAMING.number;

/** Keeps the end of a long name, since that is where long paths differ. */
const shortened = (name: string): string => (name.length > LONGEST_NAME ? `…${name.slice(1 - LONGEST_NAME)}` : name);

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

/** p50 and p99 against the throughput reached, as the offered rate rises. */
export function loadChart(curves: readonly [label: string, steps: readonly Combination[]][]): Html {
  const data = curves.flatMap(([series, steps]) =>
    (['p99', 'p50'] as const).flatMap((curve) =>
      steps.map((step) => {
        const [x, y] = [step.throughput, step.means[`${curve}Microseconds`].mean];
        const label = `${numberOf(step)} ${step.label}: ${curve} ${y.toFixed(1)} µs at ${rateText(x)} txn/s`;
        return { x, y, series, dashed: curve === 'p50', hollow: step.overloadedRuns > 0, label };
      }),
    ),
  );
  const axes = { x: { label: 'txn/s committed' }, y: { label: 'latency, µs: p99 solid, p50 dashed', log: true } };
  return curveChart({ title: 'p50 and p99 latency against throughput', ...axes, data: data.filter(({ y }) => y > 0) });
}

export const isPriced = (combination: Combination): combination is Priced => combination.cost !== null;

/** Throughput against each of the three costs, and the combinations that are on any of the fronts. */
export function costCharts({ combinations, eligible }: Contest): { charts: Html; onFronts: Priced[] } {
  const priced = combinations.filter(isPriced);
  const candidates = new Set(eligible.filter(isPriced));
  const onFronts = new Set<Priced>();
  const others = priced.toSorted((a, b) => b.throughput - a.throughput).slice(0, MOST_DOTS);
  const figures = MEASURE_NAMES.map((measure) => {
    const { title, of } = MEASURES[measure];
    const priceOf = ({ cost, config }: Priced): number => of(cost) * config.nodes;
    const front = new Set(notableSteps(paretoFront([...candidates], priceOf, (one) => meritOf(one))));
    for (const combination of front) onFronts.add(combination);
    const data = [...new Set([...others, ...front])].map((combination) => ({
      x: priceOf(combination),
      y: combination.throughput,
      label: `${numberOf(combination)} ${combination.label}: ${rateText(combination.throughput)} txn/s`,
      front: front.has(combination),
      hollow: !candidates.has(combination),
      tag: front.has(combination) ? numberOf(combination) : undefined,
    }));
    const x = measure === 'luts' ? { label: `${title} (estimate)`, percent: true } : { label: title };
    return figure(scatterChart({ title: `Throughput against ${title}`, x, y: { label: 'txn/s' }, data, width: 336 }));
  });
  return { charts: html`<div class="side-by-side">${figures}</div>`, onFronts: priced.filter((c) => onFronts.has(c)) };
}
