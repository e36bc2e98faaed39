import type { VNode } from 'preact';
import type { MessageView } from '../../api.js';
import { classes } from '../classes.js';
import { useSize } from '../hooks.js';
import type { PaneProps } from '../viewer.js';
import { messageText, shortName } from '../words.js';

/** Half the distance between the request and the response link of one pair. */
const APART = 10;

/** A row on the left or on the right, as a share of the height; or the network, which is below. */
export type End = { readonly side: 'left' | 'right'; readonly at: number } | 'network';

export interface Link {
  readonly from: End;
  readonly to: End;
  readonly lane: 'request' | 'response';
  readonly depth: number;
  readonly messages: readonly MessageView[];
  /** For a tooltip. */
  readonly place: string;
}

interface Props extends PaneProps {
  readonly links: readonly Link[];
  readonly rows: number;
  readonly label: string;
}

/** A message moves along its link, and queues at the far end. */
export function Links({ viewer, view: { frame, compact }, links, rows, label }: Props): VNode {
  const { settings, linkCycles } = viewer.outline;
  const [room, { width, height }] = useSize();
  const apart = Math.min(APART, height / rows / 4);
  const ends = ({ from, to, lane }: Link): number[][] => {
    const shift = lane === 'request' ? -apart : apart;
    return [from, to].map((end) =>
      end === 'network' ? [width / 2 - shift / 2, height] : [end.side === 'left' ? 0 : width, end.at * height + shift],
    );
  };
  const messagesOn = (link: Link): VNode[] => {
    const { depth, messages, place } = link;
    const [from, to] = ends(link);
    const draw = (message: MessageView, position: number): VNode => {
      const travelled = Math.max(0, 1 - Math.max(0, message.arrivesAt - frame.cycle) / linkCycles);
      const share = 0.15 + 0.7 * Math.min(travelled, 1 - position / Math.max(depth, 4));
      const [x, y] = [0, 1].map((axis) => from[axis] + share * (to[axis] - from[axis]));
      const text = shortName(settings, message.kind);
      return (
        <span
          class={`message ${message.kind}`}
          style={{ left: `${x}px`, top: `${y}px`, translate: `${(-100 * x) / width}% -50%` }}
          title={`${messageText(settings, message)}; ${place}`}
        >
          {position > 0 || compact ? '' : depth > 1 ? `${text} +${depth - 1}` : text}
        </span>
      );
    };
    return messages.map(draw).reverse();
  };
  return (
    <div class="links" ref={room}>
      <svg role="img" aria-label={label}>
        {links.map((link) => {
          const [[x1, y1], [x2, y2]] = ends(link);
          return <line {...{ x1, y1, x2, y2 }} class={classes({ used: link.depth > 0 })} />;
        })}
      </svg>
      {links.flatMap(messagesOn)}
    </div>
  );
}
