import type { VNode } from 'preact';
import { duration, grouped, plural } from '../../../analysis/format.js';
import { sum } from '../../../protocol/sum.js';
import type { ClusterView, PacketView } from '../../api.js';
import type { Point } from '../charts/drawing.js';
import { classes } from '../classes.js';
import { useSize } from '../hooks.js';
import { verticalStep } from '../keys.js';
import { firstKind, packetText, shareTravelled } from '../packets.js';
import type { PaneProps } from '../viewer.js';
import { kindsText, legendOf, toneOf } from '../words.js';
import { type HeadedProps, Legend } from './parts.js';

/** Up to so many nodes are upright tiles. More point to the middle, and are as thick as there is room for. */
const MOST_TILES = 16;
const TILE = { width: 60, height: 38 };
const SPOKE = { length: 32, mostThickness: 16, nameRoom: 30 };
/** The pixels that a name needs along the ring. */
const NAME_PITCH = 15;
/** More packets than this have no room for their names, and more routes than this would hide one another. */
const NAMED_PACKETS = 6;
const MOST_ROUTES = 64;
/** Half the distance between the two directions of one route. */
const APART = 9;

/** The nodes stand on a circle round the origin, clockwise from N0 on the left. */
class Ring {
  readonly tiled: boolean;
  readonly radius: number;

  constructor(
    readonly nodes: number,
    side: number,
  ) {
    this.tiled = nodes <= MOST_TILES;
    this.radius = Math.max(1, side / 2 - (this.tiled ? TILE.width / 2 + 6 : SPOKE.length + SPOKE.nameRoom));
  }

  get pitch(): number {
    return (2 * Math.PI * this.radius) / this.nodes;
  }

  degreesOf(node: number): number {
    return 180 + (360 * node) / this.nodes;
  }

  at(node: number, radius = this.radius): Point {
    const angle = (this.degreesOf(node) * Math.PI) / 180;
    return { x: radius * Math.cos(angle), y: radius * Math.sin(angle) };
  }

  /** The three points of a curve that bends towards the switch, and keeps to its own side of the way back. */
  route({ from, to }: PacketView): Point[] {
    const [a, b] = [from, to].map((node) => this.at(node, this.radius - (this.tiled ? TILE.width / 2 + 4 : 2)));
    const scale = APART / Math.hypot(b.x - a.x, b.y - a.y);
    const [x, y] = [(b.y - a.y) * scale, (a.x - b.x) * scale];
    const shifted = (point: Point, by: number): Point => ({ x: point.x + by * x, y: point.y + by * y });
    return [shifted(a, this.tiled ? 1 : 0), shifted({ x: 0, y: 0 }, 1), shifted(b, this.tiled ? 1 : 0)];
  }
}

function NodeView({ ring, node, viewer, view: { frame } }: PaneProps & { ring: Ring; node: number }): VNode {
  const { settings } = viewer.outline;
  const states = Object.entries((frame.cluster as ClusterView).slots[node]);
  const counts = legendOf(settings)
    .map(([tone, name]) => ({ tone, name, count: sum(states.map(([state, n]) => (toneOf(state) === tone ? n : 0))) }))
    .filter(({ count }) => count > 0);
  const bar = (x: number, y: number, width: number, height: number): VNode[] => {
    const each = width / (settings.txnAgents * settings.slots);
    return counts.map(({ tone, count }, n) => {
      const before = sum(counts.slice(0, n).map((earlier) => earlier.count));
      return <rect class={`share ${tone}`} x={x + before * each} width={count * each} {...{ y, height }} />;
    });
  };
  const open = node === frame.node;
  const { x, y } = ring.at(node);
  const tile = (): VNode => (
    <g transform={`translate(${x - TILE.width / 2} ${y - TILE.height / 2})`}>
      <rect class="body" {...TILE} rx="6" />
      <text x={TILE.width / 2} y="12" text-anchor="middle">
        N{node}
      </text>
      {bar(5, TILE.height - 15, TILE.width - 10, 10)}
    </g>
  );
  const spoke = (): VNode => {
    const thickness = Math.min(SPOKE.mostThickness, ring.pitch - 1);
    const every = 2 ** Math.max(0, Math.ceil(Math.log2(NAME_PITCH / ring.pitch)));
    const apart = Math.abs(node - frame.node);
    const named = open || (node % every === 0 && Math.min(apart, ring.nodes - apart) >= every);
    return (
      <g transform={`translate(${x} ${y}) rotate(${ring.degreesOf(node)})`}>
        <rect class="body" y={-thickness / 2} width={SPOKE.length} height={thickness} />
        {bar(1, 1 - thickness / 2, SPOKE.length - 2, thickness - 2)}
        {named && (
          <text
            transform={`translate(${SPOKE.length + 3}) rotate(${x < 0 ? 180 : 0})`}
            text-anchor={x < 0 ? 'end' : 'start'}
          >
            N{node}
          </text>
        )}
      </g>
    );
  };
  return (
    <g class={classes('node', { open })} data-node={node}>
      <title>{[`N${node}`, ...counts.map(({ name, count }) => `${name}: ${count}`)].join('\n')}</title>
      {ring.tiled ? tile() : spoke()}
    </g>
  );
}

function Packets({ ring, viewer, view: { frame } }: PaneProps & { ring: Ring }): VNode {
  const { packets } = frame.cluster as ClusterView;
  const named = packets.length <= NAMED_PACKETS;
  const isOwn = ({ from, to }: PacketView): boolean => from === frame.node || to === frame.node;
  const routes = new Map(packets.map((packet) => [`${packet.from} ${packet.to}`, packet]));
  const routeView = (packet: PacketView): VNode => {
    const [a, middle, b] = ring.route(packet);
    return (
      <path
        class={classes('route', { own: isOwn(packet) })}
        d={`M${a.x} ${a.y}Q${middle.x} ${middle.y} ${b.x} ${b.y}`}
      />
    );
  };
  const packetView = (packet: PacketView, n: number): VNode => {
    const t = shareTravelled(packet, frame.cycle, viewer.outline);
    const [a, middle, b] = ring.route(packet);
    const along = (axis: 'x' | 'y'): number =>
      (1 - t) ** 2 * a[axis] + 2 * t * (1 - t) * middle[axis] + t ** 2 * b[axis];
    const [x, y] = [along('x'), along('y')];
    const size = named ? 7 : ring.tiled || isOwn(packet) ? 4.5 : 3;
    return (
      <g class={classes('packet', firstKind(packet), { own: isOwn(packet) })} data-packet={n}>
        <title>{packetText(viewer.outline, packet)}</title>
        {packet.lane === 'request' ? (
          <circle cx={x} cy={y} r={size} />
        ) : (
          <rect x={x - size} y={y - size} width={2 * size} height={2 * size} />
        )}
        {named && (
          <text x={x} y={y + (b.x > a.x ? -16 : 16)} text-anchor="middle">
            {kindsText(viewer.outline.settings, packet)}
          </text>
        )}
      </g>
    );
  };
  return (
    <g>
      {[...routes.values()].filter((packet) => routes.size <= MOST_ROUTES || isOwn(packet)).map(routeView)}
      {packets.map(packetView).reverse()}
    </g>
  );
}

export function ClusterPane({ heading, ...props }: HeadedProps): VNode {
  const { viewer, view } = props;
  const { settings, network } = viewer.outline;
  const { slots, packets, packetsInFlight } = view.frame.cluster as ClusterView;
  const [room, { width, height }] = useSize();
  const ring = new Ring(settings.nodes, Math.min(width, height));
  const onClick = ({ target }: MouseEvent): void => {
    const { node, packet } = (target as Element).closest<SVGElement>('[data-node], [data-packet]')?.dataset ?? {};
    const txn = packet && packets[Number(packet)].txn;
    if (node) viewer.openNode(Number(node));
    else if (txn) viewer.chooseTransaction(txn);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (verticalStep(event) === 0) return;
    event.preventDefault();
    viewer.stepNode(verticalStep(event));
  };
  const latency = network?.latencyCycles ?? 0;
  return (
    <section class="cluster" aria-label="Cluster">
      <div class="bar">
        {heading}
        <span class="muted">Click a node to open it, or a packet.</span>
      </div>
      <p class="caption">
        <b>{plural(packetsInFlight, 'packet')} in flight</b>
        <span class="muted">
          {packets.length < packetsInFlight &&
            `${grouped(packets.length)} are drawn, those of N${view.frame.node} first. `}
          One way takes {plural(latency, 'cycle')}, {duration(latency, settings.clockMHz)}.
        </span>
      </p>
      <div class="canvas" ref={room}>
        {width > 0 && (
          <svg
            viewBox={`${-width / 2} ${-height / 2} ${width} ${height}`}
            role="application"
            tabindex={0}
            aria-label="The nodes round their switch. ↑ and ↓ open a node."
            onClick={onClick}
            onKeyDown={onKeyDown}
          >
            <circle class="switch" r={ring.radius * 0.55} />
            <text class="muted" text-anchor="middle">
              switch
            </text>
            {slots.map((_, node) => (
              <NodeView {...props} ring={ring} node={node} />
            ))}
            <Packets {...props} ring={ring} />
          </svg>
        )}
      </div>
      <Legend viewer={viewer}>
        <span>● requests</span>
        <span>■ responses</span>
      </Legend>
    </section>
  );
}
