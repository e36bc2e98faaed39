import type { VNode } from 'preact';
import { times } from '../../../protocol/times.js';
import type { PaneProps } from '../viewer.js';
import { type End, type Link, Links } from './links.js';
import { prefixOf } from './unit.js';

type Port = readonly [name: string, end: End];

/** A link each way between every agent and channel. To either side the network is one more of the other. */
export function Crossbar(props: PaneProps): VNode {
  const { settings, capacities } = props.viewer.outline;
  const { txnAgents, channels, nodes } = settings;
  const ports = (letter: string, count: number, side: 'left' | 'right'): Port[] => [
    ...times(count, (n): Port => [`${letter}${n}`, { side, at: (n + 0.5) / count }]),
    ...(nodes > 1 ? [['net', 'network'] as const] : []),
  ];
  const link = ([sender, from]: Port, [receiver, to]: Port, lane: Link['lane']): Link => {
    const name = `${sender}>${receiver}`;
    const { depth = 0, messages = [] } = props.view.frame.queues[prefixOf(props) + name] ?? {};
    return { from, to, lane, depth, messages, place: `${depth} of ${capacities[name]} on ${name}` };
  };
  const links = ports('A', txnAgents, 'left').flatMap((agent) =>
    ports('C', channels, 'right').flatMap((channel) =>
      agent[0] === channel[0] ? [] : [link(agent, channel, 'request'), link(channel, agent, 'response')],
    ),
  );
  const rows = Math.max(txnAgents, channels);
  return <Links {...{ ...props, links, rows }} label="Links between the agents and the channels" />;
}
