import type { ComponentChildren, VNode } from 'preact';
import { activeStates } from '../../../machines/chart.js';
import { classes } from '../classes.js';
import {
  type Drawing,
  type Edge,
  LABEL_FONT,
  LINE_HEIGHT,
  type Point,
  STATE_FONT,
  STATE_HEIGHT,
  type StateBox,
} from './drawing.js';

interface Props {
  readonly drawing: Drawing;
  readonly active?: string;
  /** The id of the latest transition. */
  readonly taken?: string;
  readonly children?: ComponentChildren;
}

export function arrowHead(points: readonly Point[]): string {
  const [from, { x, y }] = points.slice(-2);
  const degrees = Math.round((Math.atan2(y - from.y, x - from.x) * 180) / Math.PI);
  return `translate(${x} ${y}) rotate(${degrees})`;
}

const isActive = (name: string, active: string | undefined): boolean =>
  active !== undefined && (name === '' || activeStates(active).includes(name));

function State({ state, active }: { state: StateBox; active?: string }): VNode {
  const { name, type, title, notes, outer, ...box } = state;
  const x = box.x + (outer ? 8 : box.width / 2);
  const y = Math.round(box.y + (outer ? STATE_HEIGHT : box.height - notes.length * LINE_HEIGHT) / 2 + 4);
  return (
    <g
      text-anchor={outer ? 'start' : undefined}
      class={classes(outer ? 'outer' : 'state', { parallel: type === 'parallel', active: isActive(name, active) })}
    >
      <rect {...box} rx="7" />
      <text x={x} y={y} font-size={STATE_FONT} font-weight="bold">
        {title}
      </text>
      {notes.map((note, n) => (
        <text class="minor" x={x} y={y + (n + 1) * LINE_HEIGHT} font-size={LABEL_FONT}>
          {note}
        </text>
      ))}
    </g>
  );
}

function Label({ edge: { label, lines }, taken }: { edge: Edge; taken?: string }): VNode {
  return (
    <g class="label" font-size={LABEL_FONT}>
      <rect {...label} />
      {lines.map(({ arrow, text, minor }, n) => (
        <text
          x={label.x + label.width / 2}
          y={label.y + n * LINE_HEIGHT + 10}
          class={classes({ minor, taken: arrow === taken })}
        >
          {text}
        </text>
      ))}
    </g>
  );
}

export function Statechart({ drawing, active, taken, children }: Props): VNode {
  const { chart, width, height, starts, states, edges } = drawing;
  return (
    <svg
      xmlns="http://www.w3.org/2000/svg"
      class="statechart"
      viewBox={`0 0 ${width} ${height}`}
      width={width}
      height={height}
      role="img"
      text-anchor="middle"
      font-family="Arial, Helvetica, 'Liberation Sans', sans-serif"
    >
      <title>{`The statechart of ${chart.id}${active ? `, in the state ${active}` : ''}`}</title>
      {children}
      {states.map((state) => state.outer && <State {...{ state, active }} />)}
      {starts.map(({ x, y }) => (
        <circle class="start" cx={x} cy={y} r="4" />
      ))}
      {edges.map(({ arrows, points }) => (
        <g
          class={classes('edge', { taken: arrows.some((arrow) => arrow === taken) })}
          data-arrows={arrows.join(' ') || 'start'}
        >
          <polyline points={points.map(({ x, y }) => `${x},${y}`).join(' ')} />
          <path d="M0 0l-6-3v6z" transform={arrowHead(points)} />
        </g>
      ))}
      {edges.map((edge) => edge.lines.length > 0 && <Label edge={edge} taken={taken} />)}
      {states.map((state) => !state.outer && <State {...{ state, active }} />)}
    </svg>
  );
}
