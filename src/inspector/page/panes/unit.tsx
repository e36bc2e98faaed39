import type { ComponentChildren, VNode } from 'preact';
import { nodePrefix } from '../../../protocol/actor-names.js';
import { IDLE_STATES } from '../../../protocol/life-cycle.js';
import { localName } from '../../names.js';
import { classes } from '../classes.js';
import type { PaneProps } from '../viewer.js';
import { messageText, type Tone } from '../words.js';

/** A larger capacity has no room on its gauge. */
const LARGEST_SHOWN = 999;

/** What the names in the open node begin with. */
export const prefixOf = ({ viewer, view }: PaneProps): string => nodePrefix(viewer.outline.settings, view.frame.node);

export const isIdle = (state: string): boolean => IDLE_STATES.has(state);
export const unitLook = (state: string, tone: Tone): string => `unit ${isIdle(state) ? 'idle' : tone}`;

interface GaugeProps {
  readonly name: string;
  readonly depth: number;
  readonly capacity: number;
  readonly title: string;
}

export function Gauge({ name, depth, capacity, title }: GaugeProps): VNode {
  return (
    <span
      class={classes('gauge', { used: depth > 0 })}
      title={title}
      style={{ '--fill': `${(100 * depth) / capacity}%` }}
    >
      {name} {capacity > LARGEST_SHOWN ? depth : `${depth}/${capacity}`}
    </span>
  );
}

export function QueueGauge({ viewer, view, queue, name }: PaneProps & { queue: string; name: string }): VNode {
  const { depth = 0, messages = [] } = view.frame.queues[queue] ?? {};
  const contents = messages.map((message) => messageText(viewer.outline.settings, message));
  const title = [`The queue ${queue}`, ...contents].join('\n');
  return <Gauge name={name} depth={depth} capacity={viewer.outline.capacities[localName(queue)]} title={title} />;
}

interface UnitProps extends PaneProps {
  readonly actor: string;
  readonly look: string;
  readonly title: string;
  /** It has its text in the overview too. */
  readonly always?: boolean;
  readonly children: ComponentChildren;
}

export function Unit({ viewer, view: { frame, compact }, actor, look, title, always, children }: UnitProps): VNode {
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
      {(always || !compact) && children}
    </button>
  );
}
