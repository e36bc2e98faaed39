import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { islandOf, nodePrefix } from '../../../protocol/actor-names.js';
import type { Arrow } from '../../api.js';
import { kindOf } from '../../names.js';
import { FOLLOW } from '../address.js';
import type { Drawing } from '../charts/drawing.js';
import { Statechart } from '../charts/statechart.js';
import { useDrawing } from '../charts/use-drawing.js';
import { classes } from '../classes.js';
import { useSize } from '../hooks.js';
import type { PaneProps, View } from '../viewer.js';
import { UNIT_TITLES } from '../words.js';
import { OpenBatches, Prepared } from './network.js';
import { Button, CycleLink, type HeadedProps, TxnLink } from './parts.js';
import { Stepper } from './time-controls.js';

const LARGEST_SCALE = 1.5;

export const arrowText = ({ source, targets }: Arrow): string =>
  `${source || 'any state'} → ${targets.join(', ') || 'the same'}`;

function Canvas({ view: { frame }, enlarged }: { view: View; enlarged: boolean }): VNode {
  const { actor, chart, latest } = frame.chosen;
  const drawing = useDrawing(chart);
  const [room, { width, height }] = useSize();
  const [state] = frame.actors[actor];
  useEffect(() => {
    if (enlarged) room.current?.querySelector('.state.active')?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }, [enlarged, drawing, state]);
  const picture = (drawing: Drawing): VNode => {
    const scale = enlarged ? LARGEST_SCALE : Math.min(LARGEST_SCALE, width / drawing.width, height / drawing.height);
    return (
      <div style={{ width: `${Math.floor(drawing.width * scale)}px` }}>
        <Statechart drawing={drawing} active={state} taken={latest?.arrow} />
      </div>
    );
  };
  return (
    <div class={classes('canvas', { enlarged })} ref={room}>
      {typeof drawing === 'string' ? <p class="empty">{drawing}</p> : picture(drawing)}
    </div>
  );
}

function LastTransition({ viewer, view: { frame } }: PaneProps): VNode {
  const { latest, chart } = frame.chosen;
  const arrow = chart.arrows.find(({ id }) => id === latest?.arrow);
  if (!latest || !arrow) return <p class="muted">No transition yet.</p>;
  const { event, guard, actions } = arrow;
  return (
    <p>
      <span class="muted">Last, at cycle</span> <CycleLink viewer={viewer} cycle={latest.cycle} />:{' '}
      <b>{arrowText(arrow)}</b> {/^(always$|after )/.test(event) ? event : `on ${event}`} {guard && `[${guard}] `}
      {actions.length > 0 && <i>/ {actions.join(', ')}</i>}
    </p>
  );
}

export function ActorPane({ viewer, view, heading }: HeadedProps): VNode {
  const { outline } = viewer;
  const { chosen, occupants } = view.frame;
  const [enlarged, setEnlarged] = useState(false);
  const kind = kindOf(chosen.actor);
  const txn = occupants[chosen.actor];
  const prefix = nodePrefix(outline.settings, view.frame.node);
  const options = useMemo(
    () => outline.actors.map(({ id }) => <option value={prefix + id}>{prefix + id}</option>),
    [outline, prefix],
  );
  return (
    <section class="actor" aria-label="Statechart">
      <div class="bar">
        {heading}
        <select
          aria-label="Actor"
          value={view.actor ?? FOLLOW}
          onChange={({ currentTarget: { value } }) => viewer.focus({ actor: value === FOLLOW ? undefined : value })}
        >
          <option value={FOLLOW}>Whichever moved last</option>
          {options}
        </select>
        <Stepper noun="transition" keys={['[', ']']} onStep={(direction) => viewer.stepActor(direction)} />
        <Button label={enlarged ? 'Fit the chart' : 'Enlarge the chart'} onClick={() => setEnlarged(!enlarged)}>
          {enlarged ? 'Fit' : 'Enlarge'}
        </Button>
      </div>
      <p class="caption">
        <b>
          {UNIT_TITLES[kind]} {kind === 'client' ? islandOf(chosen.actor) : chosen.actor}
        </b>
        {txn && (
          <span>
            holds <TxnLink viewer={viewer} txn={txn} />
          </span>
        )}
        {kind !== 'slot' && (
          <span class="muted">Guards are tried in order. An arrow that names no event takes a tick.</span>
        )}
      </p>
      <Canvas {...{ view, enlarged }} />
      <div class="registers">
        <LastTransition viewer={viewer} view={view} />
        <dl aria-label="Registers">
          {chosen.registers.map(({ name, value, changed }) => (
            <div class={classes({ changed })} title={changed ? 'Written by the last transition' : undefined}>
              <dt>{name}</dt>
              <dd>{value.replace(/^aborted\b/, 'denied')}</dd>
            </div>
          ))}
        </dl>
        {kind === 'packetSender' && <OpenBatches viewer={viewer} view={view} />}
        {kind === 'remoteAgent' && <Prepared viewer={viewer} view={view} />}
      </div>
    </section>
  );
}
