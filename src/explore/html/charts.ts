import * as Plot from '@observablehq/plot';
import type { Html } from './markup.js';
import { renderPlot, textWidthPx } from './plot.js';
import { seriesColour } from './theme.js';

export interface Axis {
  readonly label: string;
  /** The values are shares from 0 to 1. */
  readonly percent?: boolean;
  readonly log?: boolean;
  /** Makes room for 0 on a logarithmic axis with `ticks`: it is linear up to about this value. */
  readonly linearUpTo?: number;
  /** The values to mark, of which the first and the last are its ends. */
  readonly ticks?: readonly number[];
}

/** One bar, or one point of a line. Groups and series keep the order in which they first appear. */
export interface Datum {
  readonly group: string;
  readonly series?: string;
  readonly value: number;
  /** A bar that is shown only for comparison is paler. */
  readonly faded?: boolean;
  /** With both of these it gets whiskers. */
  readonly min?: number;
  readonly max?: number;
}

export interface CategoryChart {
  readonly title: string;
  readonly xLabel?: string;
  readonly y: Axis;
  readonly data: readonly Datum[];
  readonly width?: number;
  readonly height?: number;
}

export interface ScatterChart {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  /** `front` is the Pareto front for a small x and a large y. `tag` is drawn beside a point and `label` on hover. */
  readonly data: readonly { x: number; y: number; label: string; front: boolean; hollow?: boolean; tag?: string }[];
  readonly width?: number;
}

export interface CurveChart {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  /** The points of one `series`, dashed or not, are joined in their order. With `min` and `max` they get whiskers. */
  readonly data: readonly (Pick<Datum, 'series' | 'min' | 'max'> & {
    x: number;
    y: number;
    dashed?: boolean;
    hollow: boolean;
    label: string;
  })[];
  readonly width?: number;
  readonly height?: number;
}

export interface ShareGrid {
  readonly title: string;
  /** Shares from 0 to 1. */
  readonly data: readonly { row: string; column: string; share: number }[];
}

const MARGIN_LEFT_PX = 56;
const TILT_DEGREES = 35;
const compact = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 }).format;
const asPercent = new Intl.NumberFormat('en-US', { style: 'percent', maximumSignificantDigits: 3 }).format;

/** Powers of two are labelled as users type them: 65,536 is 64K. */
const tickText = (value: number): string =>
  value >= 1024 && value < 2 ** 20 && Number.isInteger(Math.log2(value)) ? `${value / 1024}K` : compact(value);

const distinct = (names: readonly string[]): string[] => [...new Set(names)];
const widestPx = (names: readonly string[]): number => Math.max(0, ...names.map(textWidthPx));
const formatOf = ({ percent }: Axis): ((value: number) => string) => (percent ? asPercent : compact);

function scaleOf(axis: Axis, values: readonly number[]): Plot.ScaleOptions {
  const common = { label: axis.label, grid: true, nice: true };
  const type = axis.log ? 'log' : 'linear';
  const fromZero = axis.linearUpTo ? ({ type: 'symlog', constant: axis.linearUpTo } as const) : {};
  if (axis.ticks)
    return { ...common, type, ...fromZero, nice: false, inset: 12, ticks: axis.ticks, tickFormat: tickText };
  if (axis.log) return { ...common, type, tickFormat: '~s' };
  const largest = values.reduce((a, b) => Math.max(a, b), 0) || (axis.percent ? 0.01 : 1);
  return { ...common, domain: [0, largest], ticks: 6, tickFormat: formatOf(axis) };
}

const seriesOf = ({ series }: Pick<Datum, 'series'>): string => series ?? '';
const withRange = <T extends Pick<Datum, 'min' | 'max'>>(data: readonly T[]): T[] =>
  data.filter(({ min, max }) => min !== max);
const RANGE = { y1: 'min', y2: 'max', marker: 'tick', strokeWidth: 1.2 } as const;

/** Bars side by side in groups, with a colour for each series. On a log axis they start below the smallest. */
export function barChart({ title, data, xLabel, y, width = 760, height = 300 }: CategoryChart): Html {
  const groups = distinct(data.map(({ group }) => group));
  const series = distinct(data.map(seriesOf));
  const bars = y.log ? data.filter(({ value }) => value > 0) : data;
  const smallest = Math.min(...bars.map(({ value, min }) => min || value));
  const floor = y.log ? 10 ** Math.floor(Math.log10(smallest * 0.9)) : 0;
  const place = { fx: 'group', x: seriesOf };
  const marks = [
    Plot.barY(bars, {
      ...place,
      title: (datum) => `${[datum.group, datum.series].filter(Boolean).join(', ')}: ${formatOf(y)(datum.value)}`,
      y1: floor,
      y2: 'value',
      fill: seriesOf,
      fillOpacity: ({ faded }) => (faded ? 0.3 : 1),
    }),
    Plot.ruleX(withRange(bars), { ...place, ...RANGE }),
    Plot.ruleY([floor]),
  ];
  // The groups' names are tilted where they would collide.
  const tilted = widestPx(groups) > (width - MARGIN_LEFT_PX - 20) / groups.length;
  const labelsPx = tilted ? Math.ceil(widestPx(groups) * Math.sin((TILT_DEGREES * Math.PI) / 180)) : 0;
  const values = data.map(({ value, max }) => max ?? value);
  const options: Plot.PlotOptions = {
    width,
    height: height + labelsPx,
    marginLeft: Math.max(MARGIN_LEFT_PX, tilted ? Math.ceil(textWidthPx(groups[0]) * 0.8) : 0),
    marginTop: 28,
    marginBottom: 44 + labelsPx,
    y: scaleOf(y, values),
    fx: {
      domain: groups,
      label: xLabel ?? null,
      tickRotate: tilted ? -TILT_DEGREES : 0,
      axis: 'bottom',
      padding: 0.18,
    },
    x: { domain: series, axis: null, padding: 0.06 },
    opacity: { type: 'identity' },
    marks,
  };
  return renderPlot(title, options, series);
}

const MARGINS = { marginLeft: MARGIN_LEFT_PX, marginRight: 24, marginTop: 36, marginBottom: 44 };

type Point = { x: number; y: number; max?: number };

/** Those that have this flag, and the others. */
function splitBy<T>(data: readonly T[], flag: keyof T): [T[], T[]] {
  return [data.filter((datum) => datum[flag]), data.filter((datum) => !datum[flag])];
}

function scalesOf(x: Axis, y: Axis, data: readonly Point[]): Record<'x' | 'y', Plot.ScaleOptions> {
  const [across, up] = [data.map((point) => point.x), data.map((point) => point.max ?? point.y)];
  return { x: scaleOf(x, across), y: scaleOf(y, up) };
}

export function scatterChart({ title, x, y, data, width = 760 }: ScatterChart): Html {
  const [front, others] = splitBy(data, 'front');
  front.sort((a, b) => a.x - b.x);
  const [hollow, solid] = splitBy(others, 'hollow');
  const tagged = data.filter(({ tag }) => tag);
  const place = { x: 'x', y: 'y' };
  const marks = [
    Plot.dot(solid, { ...place, title: 'label', fill: 'var(--muted)', fillOpacity: 0.55, r: 3.5 }),
    Plot.dot(hollow, { ...place, title: 'label', stroke: 'var(--bad)', r: 3.5 }),
    Plot.line(front, { ...place, stroke: seriesColour(0), curve: 'step-after' }),
    Plot.dot(front, { ...place, title: 'label', fill: seriesColour(0), r: 4.5 }),
    Plot.text(tagged, { ...place, text: 'tag', dx: -6, dy: -8, textAnchor: 'end', fontSize: 11 }),
  ];
  const scales = scalesOf(x, y, data);
  return renderPlot(title, { width, ...MARGINS, ...scales, x: { ...scales.x, ticks: 3 }, marks });
}

export function curveChart({ title, x, y, data, width, height = 400 }: CurveChart): Html {
  const series = distinct(data.map(seriesOf));
  const place = { x: 'x', y: 'y', stroke: seriesOf };
  const [dashed, unbroken] = splitBy(data, 'dashed');
  const [hollow, solid] = splitBy(data, 'hollow');
  const line = { ...place, strokeWidth: 2 };
  const marks = [
    Plot.ruleX(withRange(data), { x: 'x', stroke: seriesOf, ...RANGE }),
    Plot.line(unbroken, line),
    Plot.line(dashed, { ...line, strokeDasharray: '5 4' }),
    Plot.dot(solid, { ...place, title: 'label', fill: seriesOf, r: 3 }),
    Plot.dot(hollow, { ...place, title: 'label', fill: 'var(--paper)', r: 4 }),
  ];
  return renderPlot(title, { width, height, ...MARGINS, ...scalesOf(x, y, data), marks }, series);
}

/** Broken at the space nearest the middle, so that the grid is no wider than the page. */
function onTwoLines(heading: string): string[] {
  const distance = (at: number): number => Math.abs(at - heading.length / 2);
  const [at] = [...heading.matchAll(/ /g)].map(({ index }) => index).sort((a, b) => distance(a) - distance(b));
  return at === undefined ? [heading] : [heading.slice(0, at), heading.slice(at + 1)];
}

/** A table of shares, each cell shaded by its value. */
export function shareGrid({ title, data }: ShareGrid): Html {
  const rows = distinct(data.map(({ row }) => row));
  const columns = distinct(data.map(({ column }) => column));
  const [marginLeft, marginTop] = [Math.ceil(widestPx(rows)) + 14, 40];
  const place = { x: 'column', y: 'row' };
  return renderPlot(title, {
    width: marginLeft + columns.length * Math.ceil(widestPx([...columns.flatMap(onTwoLines), '100%']) + 8),
    height: marginTop + rows.length * 22,
    margin: 0,
    marginLeft,
    marginTop,
    padding: 0.06,
    x: {
      domain: columns,
      axis: 'top',
      label: null,
      tickSize: 0,
      tickFormat: (name: string) => onTwoLines(name).join('\n'),
    },
    y: { domain: rows, label: null, tickSize: 0 },
    opacity: { type: 'identity' },
    marks: [
      Plot.cell(data, { ...place, fill: seriesColour(0), fillOpacity: ({ share }) => 0.05 + 0.55 * share }),
      Plot.text(data, { ...place, text: ({ share }) => `${Math.round(share * 100)}%` }),
    ],
  });
}
