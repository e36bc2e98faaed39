import { percent, rateText } from '../../analysis/format.js';
import { groupBy } from '../../protocol/collections.js';
import type { MeanName } from '../compare/measured.js';
import { type Axis, barChart, curveChart } from '../html/charts.js';
import type { Html } from '../html/markup.js';
import { MOST_SERIES } from '../html/theme.js';
import { choicesAt, type Dimension, labelOf, type Position, positionAt, sizeOf, valueText } from '../space.js';
import { combinationLabel, type Plan } from './plan.js';
import { type Combination, NAMING, type Summary } from './summary.js';

const MOST_TICKS = 12;
const FAR_APART = 10;

/** One combination in a chart of one of its means. */
interface Plotted {
  readonly position: Position;
  readonly label: string;
  readonly value: number;
  readonly min?: number;
  readonly max?: number;
  /** The design is ruled out as a winner, because it does not fit or drops transactions. */
  readonly faded: boolean;
}

/** The numeric setting with the most values, to plot along. `jitter` is a seed and not a quantity, so it never counts. */
export function numericAxis({ compared }: Plan): Dimension | undefined {
  const isNumeric = ({ key, choices }: Dimension): boolean =>
    key !== 'jitter' && choices.length > 1 && choices.every(({ value }) => typeof value === 'number');
  const byName = (a: Dimension, b: Dimension): number => a.key.localeCompare(b.key);
  return compared.filter(isNumeric).sort((a, b) => b.choices.length - a.choices.length || byName(a, b))[0];
}

/** Logarithmic where the values grow by factors, with no more ticks than have room. */
function axisOf({ key, choices }: Dimension): Axis {
  const values = choices.map(({ value }) => Number(value)).sort((a, b) => a - b);
  const [least, middle, most] = [values[0], values[(values.length - 1) >> 1], values[values.length - 1]];
  const log = values.length > 2 && most >= 8 * (least || values[1]) && middle < (least + most) / 3;
  const linearUpTo = log && least === 0 ? values[1] : 0;
  const place = (value: number): number => (log ? Math.log(value + linearUpTo) : value);
  const ticks = [least];
  for (const value of values) {
    if (place(value) - place(ticks[ticks.length - 1]) >= (place(most) - place(least)) / MOST_TICKS) ticks.push(value);
  }
  return { label: key, log, linearUpTo, ticks };
}

/** Lines against `along`. The last other settings get colours, while there are enough; the rest get separate charts. */
function lineCharts({ compared }: Plan, along: Dimension, points: readonly Plotted[], y: Axis): Html[] {
  const others = compared.filter((dimension) => dimension !== along);
  const coloured = others.filter((_, n) => sizeOf(others.slice(n)) <= MOST_SERIES);
  const parting = others.filter((dimension) => !coloured.includes(dimension));
  const labelBy = (some: readonly Dimension[], { position }: Plotted): string =>
    labelOf(
      some,
      some.map((dimension) => position[compared.indexOf(dimension)]),
    );
  const xOf = ({ position }: Plotted): number => Number(along.choices[position[compared.indexOf(along)]].value);
  const panels = [...groupBy(points, (point) => labelBy(parting, point)).values()];
  return panels.map((panel) => {
    const log = lieFarApart([...groupBy(panel, xOf).values()], y);
    const data = panel.map((point) => ({
      ...point,
      // An interval may reach zero, which a logarithmic axis does not have.
      min: log && point.min !== undefined ? Math.max(point.min, point.value / FAR_APART) : point.min,
      x: xOf(point),
      y: point.value,
      series: labelBy(coloured, point),
      hollow: point.faded,
    }));
    data.sort((a, b) => a.x - b.x);
    const label = [y.label, labelBy(parting, panel[0])].filter(Boolean).join(', ');
    const size = { width: panels.length > 1 ? 500 : 760, height: 320 };
    return curveChart({ title: label, x: axisOf(along), y: { ...y, label, log }, data, ...size });
  });
}

/** Whether some series would be pressed flat by another. A zero cannot be shown on a logarithmic axis. */
function lieFarApart(groups: readonly Plotted[][], y: Axis): boolean {
  const values = groups.map((group) => group.map(({ value }) => value));
  if (y.percent || values.flat().includes(0)) return false;
  return values.some((some) => Math.max(...some) >= FAR_APART * Math.min(...some));
}

/** Of several varied settings, the last is told by colour if it has few enough values. */
function bars(plan: Plan, points: readonly Plotted[], y: Axis): Html {
  const { compared } = plan;
  const coloured = compared
    .slice(1)
    .slice(-1)
    .filter(({ choices }) => choices.length <= MOST_SERIES);
  const along = compared.slice(0, compared.length - coloured.length);
  const data = points.map(({ position, ...point }) => {
    const values = choicesAt(along, position).map(({ value }, n) => valueText(along[n].key, value));
    const group = values.join(' · ') || combinationLabel(plan, 0);
    return { ...point, group, series: labelOf(coloured, position.slice(along.length)) };
  });
  const groups = new Set(data.map(({ group }) => group)).size;
  const groupPx = Math.max(26, 9 * (coloured[0]?.choices.length ?? 1) + 8);
  const width = Math.max(Math.min(1000, 360 + 50 * data.length), 80 + groups * groupPx);
  return barChart({ title: y.label, xLabel: along.map(({ key }) => key).join(' · '), y, data, width });
}

/** One of the means with its 95% intervals: as lines along a numeric setting if there is one, and else as bars. */
export function spreadCharts(
  plan: Plan,
  { contests }: Summary,
  shown: readonly Combination[],
  y: Axis,
  name: MeanName,
): Html[] {
  const candidates = new Set(contests.flatMap(({ eligible }) => eligible));
  const points = shown.map((combination): Plotted => {
    const { mean: value, interval95 } = combination.means[name];
    return {
      position: positionAt(plan.compared, combination.combination),
      label: `${NAMING.number(combination)} ${combination.label}: ${y.percent ? percent(value, 2) : rateText(value)}`,
      value,
      faded: !candidates.has(combination),
      ...(interval95 && {
        min: Math.max(0, interval95[0]),
        max: y.percent ? Math.min(1, interval95[1]) : interval95[1],
      }),
    };
  });
  const along = numericAxis(plan);
  return along ? lineCharts(plan, along, points, y) : [bars(plan, points, y)];
}
