import type { VNode } from 'preact';
import { times } from '../../../protocol/times.js';
import type { MessageView } from '../../api.js';
import { classes } from '../classes.js';
import { useSize } from '../hooks.js';
import type { PaneProps } from '../viewer.js';
import { MESSAGE_NAMES } from '../words.js';

/** Half the distance between the request and the response link of one pair. */
const APART = 10;

interface Link {
  readonly name: string;
  readonly from: readonly [x: number, y: number];
  readonly to: readonly [x: number, y: number];
}

/** A link each way between every agent and channel. A message moves along its link, and queues at the far end. */
export function Crossbar({ viewer, view: { frame, compact } }: PaneProps): VNode {
  const { settings, linkCycles, capacities } = viewer.outline;
  const { txnAgents, channels } = settings;
  const [room, { width, height }] = useSize();
  const apart = Math.min(APART, height / Math.max(txnAgents, channels) / 4);
  const links = times(txnAgents, Number).flatMap((agent) =>
    times(channels, Number).flatMap((channel): Link[] => {
      const [left, right] = [((agent + 0.5) / txnAgents) * height, ((channel + 0.5) / channels) * height];
      return [
        { name: `A${agent}>C${channel}`, from: [0, left - apart], to: [width, right - apart] },
        { name: `C${channel}>A${agent}`, from: [width, right + apart], to: [0, left + apart] },
      ];
    }),
  );
  const messagesOn = ({ name, from, to }: Link): VNode[] => {
    const { depth = 0, messages = [] } = frame.queues[name] ?? {};
    const draw = ({ kind, mode, slot, arrivesAt }: MessageView, position: number): VNode => {
      const travelled = Math.max(0, 1 - Math.max(0, arrivesAt - frame.cycle) / linkCycles);
      const share = 0.15 + 0.7 * Math.min(travelled, 1 - position / Math.max(depth, 4));
      const [x, y] = [0, 1].map((axis) => from[axis] + share * (to[axis] - from[axis]));
      const text = MESSAGE_NAMES[kind].split(' ')[0];
      return (
        <span
          class={`message ${kind}`}
          style={{ left: `${x}px`, top: `${y}px`, translate: `${(-100 * x) / width}% -50%` }}
          title={`${MESSAGE_NAMES[kind]} ${mode}, slot ${slot}; ${depth} of ${capacities[name]} on ${name}`}
        >
          {position > 0 || compact ? '' : depth > 1 ? `${text} +${depth - 1}` : text}
        </span>
      );
    };
    return messages.map(draw).reverse();
  };
  return (
    <div class="crossbar" ref={room}>
      <svg role="img" aria-label="Links between the agents and the channels">
        {links.map(({ name, from: [x1, y1], to: [x2, y2] }) => (
          <line {...{ x1, y1, x2, y2 }} class={classes({ used: name in frame.queues })} />
        ))}
      </svg>
      {links.flatMap(messagesOn)}
    </div>
  );
}
