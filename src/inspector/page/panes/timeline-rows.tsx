import type { VNode } from 'preact';
import { grouped } from '../../../analysis/format.js';
import { groupBy } from '../../../protocol/collections.js';
import type { Settings } from '../../../protocol/settings.js';
import { times } from '../../../protocol/times.js';
import type { Phase, Timeline } from '../../api.js';
import { type TxnPlace, txnKey } from '../address.js';
import { classes } from '../classes.js';
import { MARKS, phaseName, toneOf, txnName } from '../words.js';

export const AXIS_HEIGHT = 18;
/** A row of less than this height has no room for text. */
export const TEXT_HEIGHT = 13;
const CHAR_WIDTH = 7;
const TICK_SPACING = 90;
/** In pixels, however low the rows. */
const MARK_SIZES = { least: 7, most: 10 };

export interface Geometry {
  readonly from: number;
  readonly span: number;
  readonly width: number;
  /** The room for the names of the rows. */
  readonly gutter: number;
  readonly nameOf: (agent: number) => string;
  readonly rowHeight: number;
  readonly agents: readonly number[];
  /** How many rows each agent has. */
  readonly rows: number;
  /** The row of each transaction, by its key. Absent: that of its slot. */
  readonly packed?: ReadonlyMap<string, number>;
}

/** Most slots of a large design are free. This puts each bar in its agent's first row that has room. */
export function packRows(bars: Timeline['bars']): Map<string, number> {
  const endsByAgent: number[][] = [];
  const packed = new Map<string, number>();
  for (const { txn, phases } of bars) {
    endsByAgent[txn.agent] ??= [];
    const ends = endsByAgent[txn.agent];
    const free = ends.findIndex((end) => end <= txn.begin);
    const row = free < 0 ? ends.length : free;
    ends[row] = phases.at(-1)?.to ?? txn.begin;
    packed.set(txnKey(txn), row);
  }
  return packed;
}

function xOf(cycle: number, { from, span, width, gutter }: Geometry): number {
  return gutter + Math.min(1, Math.max(0, (cycle - from) / span)) * (width - gutter);
}

function yOfRow(agent: number, row: number, { agents, rows, rowHeight }: Geometry): number {
  return AXIS_HEIGHT + (agents.indexOf(agent) * rows + row) * rowHeight;
}

export function yOf(txn: TxnPlace, geometry: Geometry): number {
  return yOfRow(txn.agent, geometry.packed ? (geometry.packed.get(txnKey(txn)) ?? 0) : txn.slot, geometry);
}

function ticksOf({ from, span, width, gutter }: Geometry): number[] {
  const least = Math.max(1, (span * TICK_SPACING) / Math.max(1, width - gutter));
  const power = 10 ** Math.floor(Math.log10(least));
  const every = [1, 2, 5].map((n) => n * power).find((step) => step >= least) ?? 10 * power;
  return times(Math.ceil(span / every), (n) => (Math.ceil(from / every) + n) * every);
}

/** The cycles. They stay at the top of the pane, over the rows that scroll beneath. */
export function Axis({ geometry, scrolled }: { geometry: Geometry; scrolled: number }): VNode {
  return (
    <g class="axis" transform={`translate(0 ${scrolled})`}>
      <rect y="-1" width="100%" height={AXIS_HEIGHT} />
      {ticksOf(geometry).map((cycle) => {
        const x = xOf(cycle, geometry);
        return (
          <>
            <line x1={x} x2={x} y1="2" y2={AXIS_HEIGHT} />
            {x + (grouped(cycle).length + 1) * CHAR_WIDTH < geometry.width && (
              <text x={x + 3} y="8">
                {grouped(cycle)}
              </text>
            )}
          </>
        );
      })}
    </g>
  );
}

export function Grid(geometry: Geometry): VNode {
  const { agents, rows, rowHeight, packed, nameOf } = geometry;
  const everyNth = Math.ceil((TEXT_HEIGHT - 2) / (rows * rowHeight));
  const rowNames = agents.flatMap((agent, n) =>
    rowHeight >= TEXT_HEIGHT && !packed && rows > 1
      ? times(rows, (slot) => ({ name: `${nameOf(agent)} s${slot}`, y: yOfRow(agent, slot + 0.5, geometry) }))
      : n % everyNth === 0
        ? [{ name: nameOf(agent), y: yOfRow(agent, rows / 2, geometry) }]
        : [],
  );
  const xs = ticksOf(geometry).map((cycle) => xOf(cycle, geometry));
  const ys = agents.map((agent) => yOfRow(agent, 0, geometry));
  return (
    <g class="axis">
      {xs.map((x) => (
        <line x1={x} x2={x} y2="100%" />
      ))}
      {ys.map((y) => (
        <line x2="100%" y1={y} y2={y} />
      ))}
      {rowNames.map(({ name, y }) => (
        <text x="2" y={y}>
          {name}
        </text>
      ))}
    </g>
  );
}

const phaseTone = ({ state, aborting }: Phase): string =>
  aborting && state !== 'backingOff' ? 'abort' : toneOf(state);

export function Rows({
  settings,
  timeline,
  geometry,
  chosen,
}: {
  settings: Settings;
  timeline: Timeline;
  geometry: Geometry;
  chosen?: string;
}): VNode {
  const { rowHeight, agents, from, span } = geometry;
  const x = (cycle: number): number => xOf(cycle, geometry);
  const gap = rowHeight >= TEXT_HEIGHT ? 2 : rowHeight / 10;
  const height = Math.max(1, rowHeight - 2 * gap);
  const markScale = Math.max(MARK_SIZES.least, Math.min(MARK_SIZES.most, rowHeight)) / MARK_SIZES.most;
  const marksByTxn = groupBy(timeline.marks, ({ txn }) => txnKey(txn));
  const bar = ({ txn, phases }: Timeline['bars'][number]): VNode | false => {
    const y = yOf(txn, geometry) + gap;
    const [left, right] = [x(txn.begin), x(phases.at(-1)?.to ?? txn.begin)];
    const name = txnName(txn.id);
    const nameWidth = (name.length + 1) * CHAR_WIDTH;
    // The name steps past the marks that would cover it.
    let nameAt = left;
    for (const { cycle } of marksByTxn.get(txnKey(txn)) ?? [])
      if (cycle >= from && x(cycle) < nameAt + nameWidth) nameAt = x(cycle) + MARK_SIZES.most / 2;
    // A phase of less than a third of a pixel would not show, and a wide range has tens of thousands.
    const visible = phases.filter((phase) => x(phase.to) - x(phase.from) > 0.3);
    return (
      right > left && (
        <g class={classes('txn', { chosen: txnKey(txn) === chosen })} data-txn={txnKey(txn)}>
          <rect class="queued" x={left} width={right - left} {...{ y, height }} />
          {visible.map((phase) => (
            <rect class={phaseTone(phase)} x={x(phase.from)} width={x(phase.to) - x(phase.from)} {...{ y, height }}>
              <title>{`${name}: ${phaseName(settings, phase.state)}, cycles ${grouped(phase.from)} to ${grouped(phase.to)}`}</title>
            </rect>
          ))}
          <rect class="outline" x={left} width={right - left} {...{ y, height }} />
          {rowHeight >= TEXT_HEIGHT && right - nameAt > nameWidth && (
            <text x={nameAt + 4} y={y + height / 2}>
              {name}
            </text>
          )}
        </g>
      )
    );
  };
  const unread = [
    [timeline.from, timeline.covered[0]],
    [timeline.covered[1], timeline.to],
  ].filter(([a, b]) => x(b) > x(a));
  const marks = timeline.marks
    .filter(({ txn, cycle }) => agents.includes(txn.agent) && cycle >= from && cycle <= from + span)
    .sort((a, b) => MARKS[a.kind].layer - MARKS[b.kind].layer);
  return (
    <g>
      {timeline.bars.filter(({ txn }) => agents.includes(txn.agent)).map(bar)}
      {marks.map(({ kind, cycle, txn }) => (
        <path
          class={`mark ${kind}`}
          d={MARKS[kind].shape}
          data-txn={txnKey(txn)}
          transform={`translate(${x(cycle)} ${yOf(txn, geometry) + rowHeight / 2}) scale(${markScale})`}
        >
          <title>{`${txnName(txn.id)}: ${MARKS[kind].noun} at cycle ${grouped(cycle)}`}</title>
        </path>
      ))}
      {unread.map(([a, b]) => (
        <rect class="unread" x={x(a)} width={x(b) - x(a)} y={AXIS_HEIGHT} height="100%">
          <title>Too much to show at once. Zoom in, or go there.</title>
        </rect>
      ))}
    </g>
  );
}
