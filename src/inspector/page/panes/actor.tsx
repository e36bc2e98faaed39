import drawings from 'virtual:statecharts';
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { ONE_NODE, slotName } from '../../../protocol/actor-names.js';
import { STAGE_TITLES } from '../../../protocol/life-cycle.js';
import type { Move, Outline } from '../../api.js';
import { FOLLOW } from '../address.js';
import type { Arrow, Drawing } from '../charts/drawing.js';
import { Statechart } from '../charts/statechart.js';
import { classes } from '../classes.js';
import { useSize } from '../hooks.js';
import type { PaneProps } from '../viewer.js';
import { Button, CycleLink, type HeadedProps, TxnLink } from './parts.js';
import { Stepper } from './time-controls.js';

const TITLES: Record<string, string> = { ...STAGE_TITLES, lockAgent: 'Lock Agent', slot: 'Life cycle of' };
const LARGEST_SCALE = 1.5;

function drawingOf({ actors }: Outline, actor: string): Drawing {
  const id = actors.find((candidate) => candidate.id === actor)?.chart;
  return drawings.find(({ chart }) => chart.id === id) as Drawing;
}

export function arrowOf(outline: Outline, { actor, arrow }: Move): Arrow {
  return drawingOf(outline, actor).chart.arrows.find(({ id }) => id === arrow) as Arrow;
}

function LastTransition({ viewer, view: { frame } }: PaneProps): VNode {
  const { latest } = frame.chosen;
  if (!latest) return <p class="muted">No transition yet.</p>;
  const { source, target, event, guard, actions } = arrowOf(viewer.outline, latest);
  return (
    <p>
      <span class="muted">Last, at cycle</span> <CycleLink viewer={viewer} cycle={latest.cycle} />:{' '}
      <b>
        {source} → {target}
      </b>{' '}
      on {event} {guard && `[${guard}] `}
      {actions.length > 0 && <i>/ {actions.join(', ')}</i>}
    </p>
  );
}

export function ActorPane({ viewer, view, heading }: HeadedProps): VNode {
  const { outline } = viewer;
  const { chosen, actors, occupants } = view.frame;
  const [state, slot] = actors[chosen.actor];
  const drawing = drawingOf(outline, chosen.actor);
  const [room, { width, height }] = useSize();
  const [enlarged, setEnlarged] = useState(false);
  const scale = enlarged ? LARGEST_SCALE : Math.min(LARGEST_SCALE, width / drawing.width, height / drawing.height);
  const txn =
    drawing.chart.id === 'slot' &&
    slot !== null &&
    occupants[slotName(ONE_NODE, Number.parseInt(chosen.actor.slice(1), 10), slot)];
  const options = useMemo(() => outline.actors.map(({ id }) => <option value={id}>{id}</option>), [outline]);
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
          {TITLES[drawing.chart.id]} {chosen.actor}
        </b>
        {txn && (
          <span>
            holds <TxnLink viewer={viewer} txn={txn} />
          </span>
        )}
        {drawing.chart.id !== 'slot' && (
          <span class="muted">Guards are tried in order. An arrow that names no event takes a tick.</span>
        )}
      </p>
      <div class={classes('canvas', { enlarged })} ref={room}>
        <div style={{ width: `${Math.floor(drawing.width * scale)}px` }}>
          <Statechart drawing={drawing} active={state} taken={chosen.latest?.arrow} />
        </div>
      </div>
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
      </div>
    </section>
  );
}
