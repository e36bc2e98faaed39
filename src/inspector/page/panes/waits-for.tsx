import type { VNode } from 'preact';
import { grouped } from '../../../analysis/format.js';
import type { WaitsFor } from '../../api.js';
import type { Point } from '../charts/drawing.js';
import { arrowHead } from '../charts/statechart.js';
import { classes } from '../classes.js';
import type { PaneProps } from '../viewer.js';
import { keysText, shortened, txnName } from '../words.js';

const WIDTH = 500;
const NODE = { width: 72, height: 22 };
const NAME_CHARS = 10;
/** With more arrows than this, their labels would cover one another. */
const LABELLED_EDGES = 4;
/** How far an arrow bends, so that it keeps clear of the one that goes the other way. */
const BEND = 36;

/** Where the line from the middle of a node towards a point leaves the node. */
function rim(middle: Point, towards: Point): Point {
  const [x, y] = [towards.x - middle.x, towards.y - middle.y];
  const share = Math.min((NODE.width / 2 + 2) / Math.abs(x), (NODE.height / 2 + 2) / Math.abs(y));
  return { x: middle.x + share * x, y: middle.y + share * y };
}

/** The start, the control point and the end of an arrow. One to the node itself is a loop above it. */
function curve(a: Point, b: Point): Point[] {
  if (a === b) return [-1, 0, 1].map((side) => ({ x: a.x + 20 * side, y: a.y - (side ? NODE.height / 2 : 60) }));
  const scale = BEND / Math.hypot(b.x - a.x, b.y - a.y);
  const control = { x: (a.x + b.x) / 2 + (b.y - a.y) * scale, y: (a.y + b.y) / 2 - (b.x - a.x) * scale };
  return [rim(a, control), control, rim(b, control)];
}

/** The transactions stand on an ellipse, clockwise from the chosen one on the left. */
export function WaitsForGraph({ viewer, view: { frame } }: PaneProps): VNode | null {
  if (!frame.waitsFor?.edges.length) return null;
  const { txns, edges, omitted } = frame.waitsFor;
  const height = txns.length > 2 ? 150 : 76;
  const places = txns.map((_, n): Point => {
    if (txns.length === 1) return { x: 0, y: 24 };
    const angle = Math.PI * (1 + (2 * n) / txns.length);
    return { x: 0.38 * WIDTH * Math.cos(angle), y: (height / 2 - NODE.height) * Math.sin(angle) };
  });
  const edgeView = ({ from, to, mode, keys, inRing }: WaitsFor['edges'][number]): VNode => {
    const [a, control, b] = curve(places[from], places[to]);
    const wanted = `${mode} on ${keysText(viewer.outline.settings, keys)}`;
    const middle = (axis: 'x' | 'y'): number => (a[axis] + 2 * control[axis] + b[axis]) / 4;
    // A label has room beside a loop, and beside the arrows of two transactions.
    const beside = from === to ? -10 : txns.length === 2 ? 10 * Math.sign(control.y) : 0;
    return (
      <g class={classes('edge', { taken: inRing })}>
        <title>{`${txnName(txns[from].id)} waits for ${txnName(txns[to].id)}, to get ${wanted}`}</title>
        <path class="line" d={`M${a.x} ${a.y}Q${control.x} ${control.y} ${b.x} ${b.y}`} />
        <path d="M0 0l-9-4v8z" transform={arrowHead([control, b])} />
        {edges.length <= LABELLED_EDGES && (
          <text x={middle('x')} y={middle('y') + beside}>
            {shortened(wanted, txns.length > 2 ? 44 : 72)}
          </text>
        )}
      </g>
    );
  };
  const choose = ({ target }: MouseEvent): void => {
    const n = (target as Element).closest<SVGElement>('[data-n]')?.dataset.n;
    if (n) viewer.chooseTransaction(txns[Number(n)]);
  };
  return (
    <figure class="waits-for">
      <figcaption>
        <b>Who waits for whom at cycle {grouped(frame.cycle)}</b>{' '}
        <span class="muted">
          {edges.some(({ inRing }) => inRing) && 'The lit arrows form a ring. '}
          {omitted > 0 && `${grouped(omitted)} more are not drawn.`}
        </span>
      </figcaption>
      {/* biome-ignore lint/a11y/useKeyWithClickEvents: the links below it choose the same transactions. */}
      <svg
        viewBox={`${-WIDTH / 2} ${-height / 2} ${WIDTH} ${height}`}
        role="img"
        aria-label="Waits-for graph"
        onClick={choose}
      >
        {edges.map(edgeView)}
        {txns.map(({ id }, n) => (
          <g
            class={classes('state', { active: n === 0 })}
            data-n={n}
            transform={`translate(${places[n].x} ${places[n].y})`}
          >
            <title>{id}</title>
            <rect x={-NODE.width / 2} y={-NODE.height / 2} {...NODE} rx="7" />
            <text>{shortened(txnName(id), NAME_CHARS)}</text>
          </g>
        ))}
      </svg>
    </figure>
  );
}
