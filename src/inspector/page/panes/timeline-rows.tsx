import type { VNode } from 'preact';
import { grouped } from '../../../analysis/format.js';
import { times } from '../../../protocol/times.js';
import type { Phase, Timeline, TxnRef } from '../../api.js';
import { txnKey } from '../address.js';
import { classes } from '../classes.js';
import { MARKS, TONE_OF, txnName } from '../words.js';

export const GUTTER = 46;
export const AXIS_HEIGHT = 18;
/** A lower row has no room for text. */
const TEXT_HEIGHT = 13;
const CHAR_WIDTH = 7;
const TICK_SPACING = 90;

export interface Geometry {
  readonly from: number;
  readonly span: number;
  readonly width: number;
  readonly rowHeight: number;
  readonly agents: readonly number[];
  readonly slots: number;
}

function xOf(cycle: number, { from, span, width }: Geometry): number {
  return GUTTER + Math.min(1, Math.max(0, (cycle - from) / span)) * (width - GUTTER);
}

function yOf({ agent, slot }: Pick<TxnRef, 'agent' | 'slot'>, { agents, slots, rowHeight }: Geometry): number {
  return AXIS_HEIGHT + (agents.indexOf(agent) * slots + slot) * rowHeight;
}

export function Axis(geometry: Geometry): VNode {
  const { from, span, width, agents, slots, rowHeight } = geometry;
  const least = Math.max(1, (span * TICK_SPACING) / Math.max(1, width - GUTTER));
  const power = 10 ** Math.floor(Math.log10(least));
  const every = [1, 2, 5].map((n) => n * power).find((step) => step >= least) ?? 10 * power;
  const ticks = times(Math.ceil(span / every), (n) => (Math.ceil(from / every) + n) * every);
  const rowNames = agents.flatMap((agent) =>
    rowHeight >= TEXT_HEIGHT
      ? times(slots, (slot) => ({ name: `A${agent} s${slot}`, y: yOf({ agent, slot: slot + 0.5 }, geometry) }))
      : slots * rowHeight >= TEXT_HEIGHT || agent % 3 === 0
        ? [{ name: `A${agent}`, y: yOf({ agent, slot: slots / 2 }, geometry) }]
        : [],
  );
  return (
    <g class="axis">
      {ticks.map((cycle) => {
        const x = xOf(cycle, geometry);
        return (
          <>
            <line x1={x} x2={x} y1="2" y2="100%" />
            {x + (grouped(cycle).length + 1) * CHAR_WIDTH < width && (
              <text x={x + 3} y="8">
                {grouped(cycle)}
              </text>
            )}
          </>
        );
      })}
      {agents.map((agent) => {
        const y = yOf({ agent, slot: 0 }, geometry);
        return <line x1="0" x2="100%" y1={y} y2={y} />;
      })}
      {rowNames.map(({ name, y }) => (
        <text x="2" y={y}>
          {name}
        </text>
      ))}
    </g>
  );
}

const toneOf = ({ state, aborting }: Phase): string => (aborting && state !== 'backingOff' ? 'abort' : TONE_OF[state]);

export function Rows({
  timeline,
  geometry,
  chosen,
}: {
  timeline: Timeline;
  geometry: Geometry;
  chosen?: string;
}): VNode {
  const { rowHeight, agents, from, span } = geometry;
  const x = (cycle: number): number => xOf(cycle, geometry);
  const gap = rowHeight >= TEXT_HEIGHT ? 2 : 0.5;
  const height = rowHeight - 2 * gap;
  const bar = ({ txn, phases }: Timeline['bars'][number]): VNode | false => {
    const y = yOf(txn, geometry) + gap;
    const [left, right] = [x(txn.begin), x(phases.at(-1)?.to ?? txn.begin)];
    const name = txnName(txn.id);
    // A phase of less than a third of a pixel would not show, and a wide range has tens of thousands.
    const visible = phases.filter((phase) => x(phase.to) - x(phase.from) > 0.3);
    return (
      right > left && (
        <g class={classes('txn', { chosen: txnKey(txn) === chosen })} data-txn={txnKey(txn)}>
          <rect class="queued" x={left} width={right - left} {...{ y, height }} />
          {visible.map((phase) => (
            <rect class={toneOf(phase)} x={x(phase.from)} width={x(phase.to) - x(phase.from)} {...{ y, height }}>
              <title>{`${name}: ${phase.state}, cycles ${grouped(phase.from)} to ${grouped(phase.to)}`}</title>
            </rect>
          ))}
          <rect class="outline" x={left} width={right - left} {...{ y, height }} />
          {rowHeight >= TEXT_HEIGHT && right - left > (name.length + 1) * CHAR_WIDTH && (
            <text x={left + 4} y={y + height / 2}>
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
  const marks = timeline.marks.filter(
    ({ txn, cycle }) => agents.includes(txn.agent) && cycle >= from && cycle <= from + span,
  );
  return (
    <g>
      {timeline.bars.filter(({ txn }) => agents.includes(txn.agent)).map(bar)}
      {marks.map(({ kind, cycle, txn }) => (
        <text
          class={`mark ${kind}`}
          x={x(cycle)}
          y={yOf(txn, geometry) + rowHeight / 2}
          font-size={Math.min(12, rowHeight + 1)}
        >
          {MARKS[kind].sign}
        </text>
      ))}
      {unread.map(([a, b]) => (
        <rect class="unread" x={x(a)} width={x(b) - x(a)} y={AXIS_HEIGHT} height="100%">
          <title>Too much to show at once. Zoom in, or go there.</title>
        </rect>
      ))}
    </g>
  );
}
