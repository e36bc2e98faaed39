import type { VNode } from 'preact';
import { agentName } from '../../../protocol/actor-names.js';
import { STAGES, type Stage } from '../../../protocol/life-cycle.js';
import { commitsInTwoPhases } from '../../../protocol/network.js';
import { times } from '../../../protocol/times.js';
import { holderOf, localName } from '../../names.js';
import type { PaneProps } from '../viewer.js';
import { type Tone, toneOf, txnName, UNIT_TITLES } from '../words.js';
import { Crossbar } from './crossbar.js';
import { Gauge, isIdle, prefixOf, QueueGauge, Unit, unitLook } from './unit.js';

const STAGE_LOOKS: Record<Stage | 'coordinator', { name: string; tone: Tone; queue?: string }> = {
  taskLoader: { name: 'Loader', tone: 'load' },
  getSender: { name: 'Gets', tone: 'get', queue: 'getSender.out' },
  responseReceiver: { name: 'Receiver', tone: 'wait', queue: 'responses' },
  commitController: { name: 'Commit', tone: 'commit' },
  releaseSender: { name: 'Releases', tone: 'release', queue: 'releaseSender.out' },
  coordinator: { name: 'Coordinator', tone: 'vote' },
};

/** In the overview, the name of an agent or a channel opens it in full, at its first actor. */
function IslandName({ viewer, view, name, first }: PaneProps & { name: string; first: string }): VNode {
  if (!view.compact) return <h3>{name}</h3>;
  const open = (): void => viewer.focus({ actor: first, compact: false });
  return (
    <h3>
      <button type="button" class="link" tabIndex={-1} title={`Show ${name} in full`} onClick={open}>
        {name}
      </button>
    </h3>
  );
}

function Agent({ agent, ...props }: PaneProps & { agent: number }): VNode {
  const { settings } = props.viewer.outline;
  const { actors, occupants, accesses } = props.view.frame;
  const island = agentName(settings, agent);
  const stageView = (stage: Stage | 'coordinator'): VNode => {
    const actor = `${island}.${stage}`;
    const [state, slot] = actors[actor];
    const { name, tone, queue } = STAGE_LOOKS[stage];
    return (
      <Unit {...props} actor={actor} look={unitLook(state, tone)} title={`${UNIT_TITLES[stage]} of ${island}`}>
        <b>
          {name} {!isIdle(state) && <small>s{slot}</small>}
        </b>
        <span>{state}</span>
        {queue && (
          <QueueGauge {...props} queue={`${island}.${queue}`} name={stage === 'responseReceiver' ? 'in' : 'out'} />
        )}
        {stage === 'commitController' && (
          <Gauge
            name="HBM"
            depth={accesses[agent]}
            capacity={settings.outstandingAccesses}
            title="Accesses in flight"
          />
        )}
      </Unit>
    );
  };
  const slotView = (slot: number): VNode => {
    const actor = holderOf(settings, { agent, slot });
    const state = actors[actor][0];
    const txn = occupants[actor];
    return (
      <Unit
        {...props}
        actor={actor}
        look={`slot ${toneOf(state)}`}
        title={txn ? `${actor} with ${txnName(txn.id)}` : actor}
      >
        s{slot}
        {settings.slots <= 2 && ` · ${txn ? `${txnName(txn.id)} ` : ''}${state}`}
      </Unit>
    );
  };
  return (
    <div class="island">
      <IslandName {...props} name={localName(island)} first={`${island}.${STAGES[0]}`} />
      <div>
        <div class="stages">{STAGES.map(stageView)}</div>
        <div class="below">
          <div class="slots">{times(settings.slots, slotView)}</div>
          {commitsInTwoPhases(settings) && stageView('coordinator')}
        </div>
      </div>
    </div>
  );
}

function Channel({ channel, ...props }: PaneProps & { channel: number }): VNode {
  const lockAgentView = (n: number): VNode => {
    const actor = `${prefixOf(props)}C${channel}.L${n}`;
    const [state] = props.view.frame.actors[actor];
    return (
      <Unit {...props} actor={actor} look={unitLook(state, 'get')} title={`Lock Agent ${actor}`}>
        <span class="queues">
          <b>L{n}</b>
          <QueueGauge {...props} queue={`${actor}.in`} name="in" />
          <QueueGauge {...props} queue={`${actor}.out`} name="out" />
        </span>
        <span>{state}</span>
      </Unit>
    );
  };
  return (
    <div class="island">
      <IslandName {...props} name={`C${channel}`} first={`${prefixOf(props)}C${channel}.L0`} />
      <div class="lock-agents">{times(props.viewer.outline.settings.lockAgents, lockAgentView)}</div>
    </div>
  );
}

/** The three columns of an FPGA's node. */
export function FpgaUnits(props: PaneProps): VNode {
  const { txnAgents, channels } = props.viewer.outline.settings;
  return (
    <>
      <div class="side">
        {times(txnAgents, (agent) => (
          <Agent {...props} agent={props.view.frame.node * txnAgents + agent} />
        ))}
      </div>
      <Crossbar {...props} />
      <div class="side">
        {times(channels, (channel) => (
          <Channel {...props} channel={channel} />
        ))}
      </div>
    </>
  );
}
