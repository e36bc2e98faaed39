import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { ONE_NODE, slotName } from '../../../protocol/actor-names.js';
import { IDLE_STATES, STAGE_TITLES, STAGES, type Stage } from '../../../protocol/life-cycle.js';
import { times } from '../../../protocol/times.js';
import { classes } from '../classes.js';
import { moveAmongButtons } from '../keys.js';
import type { PaneProps } from '../viewer.js';
import { MESSAGE_NAMES, type Tone, toneOf, txnName } from '../words.js';
import { Crossbar } from './crossbar.js';

const STAGE_LOOKS: Record<Stage, { name: string; tone: Tone; queue?: string }> = {
  taskLoader: { name: 'Loader', tone: 'load' },
  getSender: { name: 'Gets', tone: 'get', queue: 'getSender.out' },
  responseReceiver: { name: 'Receiver', tone: 'wait', queue: 'responses' },
  commitController: { name: 'Commit', tone: 'commit' },
  releaseSender: { name: 'Releases', tone: 'release', queue: 'releaseSender.out' },
};

interface GaugeProps {
  readonly name: string;
  readonly depth: number;
  readonly capacity: number;
  readonly title: string;
}

function Gauge({ name, depth, capacity, title }: GaugeProps): VNode {
  return (
    <span
      class={classes('gauge', { used: depth > 0 })}
      title={title}
      style={{ '--fill': `${(100 * depth) / capacity}%` }}
    >
      {name} {depth}/{capacity}
    </span>
  );
}

function QueueGauge({ viewer, view, queue, name }: PaneProps & { queue: string; name: string }): VNode {
  const { depth = 0, messages = [] } = view.frame.queues[queue] ?? {};
  const contents = messages.map(({ kind, mode, slot }) => `${MESSAGE_NAMES[kind]} ${mode}, slot ${slot}`);
  const title = [`The queue ${queue}`, ...contents].join('\n');
  return <Gauge name={name} depth={depth} capacity={viewer.outline.capacities[queue]} title={title} />;
}

interface UnitProps extends PaneProps {
  readonly actor: string;
  readonly look: string;
  readonly title: string;
  readonly children: ComponentChildren;
}

function Unit({ viewer, view: { frame, compact }, actor, look, title, children }: UnitProps): VNode {
  const chosen = frame.chosen.actor === actor;
  const moved = frame.latest?.actor === actor && 'step' in frame.moment;
  const label = `${title}: ${frame.actors[actor][0]}`;
  return (
    <button
      type="button"
      class={classes(look, { moved })}
      data-actor={actor}
      title={label}
      aria-label={label}
      aria-pressed={chosen}
      tabIndex={chosen ? 0 : -1}
      onClick={() => viewer.focus({ actor, detail: 'statechart' })}
    >
      {!compact && children}
    </button>
  );
}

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
  const stageView = (stage: Stage): VNode => {
    const actor = `A${agent}.${stage}`;
    const [state, slot] = actors[actor];
    const { name, tone, queue } = STAGE_LOOKS[stage];
    const busy = !IDLE_STATES.has(state);
    return (
      <Unit
        {...props}
        actor={actor}
        look={`unit ${busy ? tone : 'idle'}`}
        title={`${STAGE_TITLES[stage]} of A${agent}`}
      >
        <b>
          {name} {busy && <small>s{slot}</small>}
        </b>
        <span>{state}</span>
        {queue && (
          <QueueGauge {...props} queue={`A${agent}.${queue}`} name={stage === 'responseReceiver' ? 'in' : 'out'} />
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
    const actor = slotName(ONE_NODE, agent, slot);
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
      <IslandName {...props} name={`A${agent}`} first={`A${agent}.${STAGES[0]}`} />
      <div>
        <div class="stages">{STAGES.map(stageView)}</div>
        <div class="slots">{times(settings.slots, slotView)}</div>
      </div>
    </div>
  );
}

function Channel({ channel, ...props }: PaneProps & { channel: number }): VNode {
  const lockAgentView = (n: number): VNode => {
    const actor = `C${channel}.L${n}`;
    const [state] = props.view.frame.actors[actor];
    return (
      <Unit
        {...props}
        actor={actor}
        look={`unit ${IDLE_STATES.has(state) ? 'idle' : 'get'}`}
        title={`Lock Agent ${actor}`}
      >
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
      <IslandName {...props} name={`C${channel}`} first={`C${channel}.L${0}`} />
      <div class="lock-agents">{times(props.viewer.outline.settings.lockAgents, lockAgentView)}</div>
    </div>
  );
}

export function Architecture(props: PaneProps): VNode {
  const { txnAgents, slots, channels, lockAgents } = props.viewer.outline.settings;
  const { compact, frame, txn, playing } = props.view;
  const pane = useRef<HTMLElement>(null);
  // While it plays, whichever moved last would throw the pane about.
  useEffect(() => {
    if (!playing) pane.current?.querySelector('[aria-pressed=true]')?.scrollIntoView({ block: 'nearest' });
  }, [frame.chosen.actor, txn, compact, playing]);
  return (
    <section
      ref={pane}
      class={classes(
        'architecture',
        compact ? 'compact' : { narrow: lockAgents === 1, small: txnAgents <= 2 && slots <= 4 },
      )}
      style={{ '--slots': slots, '--lock-agents': lockAgents }}
      aria-label="Architecture"
      onKeyDown={moveAmongButtons}
    >
      <h2>
        Transaction Agents <span class="muted">five stages, and slots s0…</span>
      </h2>
      <h2 class="middle">Crossbar</h2>
      <h2>
        Channels <span class="muted">of Lock Agents</span>
        <button
          type="button"
          id="compact"
          class="link"
          title="Change between the overview and the full view (v)"
          onClick={() => props.viewer.set({ compact: !compact })}
        >
          {compact ? 'Full view' : 'Overview'}
        </button>
      </h2>
      <div class="side">
        {times(txnAgents, (agent) => (
          <Agent {...props} agent={agent} />
        ))}
      </div>
      <Crossbar {...props} />
      <div class="side">
        {times(channels, (channel) => (
          <Channel {...props} channel={channel} />
        ))}
      </div>
    </section>
  );
}
