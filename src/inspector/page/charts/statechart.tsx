import type { ComponentChildren, VNode } from 'preact';
import { classes } from '../classes.js';
import { type Box, type Drawing, type Edge, LABEL_FONT, LINE_HEIGHT, type Point, STATE_FONT } from './drawing.js';

interface Props {
  readonly drawing: Drawing;
  readonly active?: string;
  /** The id of the latest transition. */
  readonly taken?: string;
  readonly children?: ComponentChildren;
}

function arrowHead(points: readonly Point[]): string {
  const [from, { x, y }] = points.slice(-2);
  const degrees = Math.round((Math.atan2(y - from.y, x - from.x) * 180) / Math.PI);
  return `translate(${x} ${y}) rotate(${degrees})`;
}

/** That of a state's name, which with its notes is in the middle of the box. */
function baseline({ y, height }: Box, notes: readonly string[]): number {
  return Math.round(y + (height - notes.length * LINE_HEIGHT) / 2 + 4);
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
  const { chart, width, height, start, states, edges } = drawing;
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
      <circle class="start" cx={start.x} cy={start.y} r="4" />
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
      {states.map(({ name, notes, ...box }) => (
        <g class={classes('state', { active: name === active })}>
          <rect {...box} rx="7" />
          <text x={box.x + box.width / 2} y={baseline(box, notes)} font-size={STATE_FONT} font-weight="bold">
            {name}
          </text>
          {notes.map((note, n) => (
            <text
              class="minor"
              x={box.x + box.width / 2}
              y={baseline(box, notes) + (n + 1) * LINE_HEIGHT}
              font-size={LABEL_FONT}
            >
              {note}
            </text>
          ))}
        </g>
      ))}
    </svg>
  );
}
