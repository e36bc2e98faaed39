import type { VNode } from 'preact';
import { agentName } from '../../../protocol/actor-names.js';
import { homeOf } from '../../../protocol/design-name.js';
import { times } from '../../../protocol/times.js';
import type { MessageView } from '../../api.js';
import { isResponse } from '../../api.js';
import { holderOf, localName, nodeOfActor } from '../../names.js';
import type { PaneProps } from '../viewer.js';
import { type Tone, txnName } from '../words.js';
import { type End, type Link, Links } from './links.js';
import { prefixOf, QueueGauge, Unit, unitLook } from './unit.js';

/** More servers stand in further columns. */
const MOST_ROWS = 16;

const CLIENT_TONES: Record<string, Tone> = {
  begin: 'load',
  sendGet: 'wait',
  awaitGrant: 'wait',
  accessData: 'commit',
  sendPrepare: 'vote',
  awaitVotes: 'vote',
  sendEnd: 'release',
  awaitEnds: 'release',
  backOff: 'backoff',
};

function Client({ agent, ...props }: PaneProps & { agent: number }): VNode {
  const { settings } = props.viewer.outline;
  const name = agentName(settings, agent);
  const actor = holderOf(settings, { agent, slot: 0 });
  const [state] = props.view.frame.actors[actor];
  const txn = props.view.frame.occupants[actor];
  return (
    <Unit
      {...props}
      actor={actor}
      always
      look={unitLook(state, CLIENT_TONES[state] ?? 'queued')}
      title={`Client ${name}`}
    >
      <b>{localName(name)}</b>
      <span>{txn && txnName(txn.id)}</span>
      <span>{state}</span>
    </Unit>
  );
}

function Server({ server, ...props }: PaneProps & { server: number }): VNode {
  const actor = `${prefixOf(props)}S${server}`;
  const [state] = props.view.frame.actors[actor];
  return (
    <Unit {...props} actor={actor} look={unitLook(state, 'get')} title={`Server ${actor}`}>
      <b>S{server}</b>
      <span>{state}</span>
      <QueueGauge {...props} queue={`${actor}.inbox`} name="inbox" />
    </Unit>
  );
}

/** Any client may write to any server, so only the ways that hold a message are drawn. */
function linksOf({ viewer, view: { frame } }: PaneProps, rows: number): Link[] {
  const { settings } = viewer.outline;
  const { txnAgents } = settings;
  const clientEnd = ({ agent }: MessageView): End =>
    homeOf(settings, agent) === frame.node ? { side: 'left', at: ((agent % txnAgents) + 0.5) / txnAgents } : 'network';
  const serverEnd = ({ lockAgent }: MessageView): End =>
    nodeOfActor(lockAgent) === frame.node
      ? { side: 'right', at: ((Number(localName(lockAgent).slice(1)) % rows) + 0.5) / rows }
      : 'network';
  return Object.entries(frame.queues).flatMap(([name, { messages }]) =>
    (name.endsWith('.inbox') ? messages : []).map((message): Link => {
      const way = { depth: 1, messages: [message], place: `to ${name}` };
      return isResponse(message.kind)
        ? { ...way, lane: 'response', from: serverEnd(message), to: clientEnd(message) }
        : { ...way, lane: 'request', from: clientEnd(message), to: serverEnd(message) };
    }),
  );
}

/** The three columns of a node of the CPU baseline. */
export function CpuUnits(props: PaneProps): VNode {
  const { txnAgents, channels, lockAgents } = props.viewer.outline.settings;
  const servers = channels * lockAgents;
  const rows = Math.min(servers, MOST_ROWS);
  return (
    <>
      <div class="side clients">
        {times(txnAgents, (n) => (
          <Client {...props} agent={props.view.frame.node * txnAgents + n} />
        ))}
      </div>
      <Links
        {...props}
        links={linksOf(props, rows)}
        rows={Math.max(rows, txnAgents)}
        label="Messages between clients and servers"
      />
      <div class="side servers" style={{ '--rows': rows }}>
        {times(servers, (server) => (
          <Server {...props} server={server} />
        ))}
      </div>
    </>
  );
}
