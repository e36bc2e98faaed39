import type { VNode } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { grouped } from '../../../analysis/format.js';
import { agentName } from '../../../protocol/actor-names.js';
import { agentCount } from '../../../protocol/design-name.js';
import { platformOf } from '../../../protocol/platform.js';
import { times } from '../../../protocol/times.js';
import type { Timeline } from '../../api.js';
import { localName } from '../../names.js';
import { txnKey } from '../address.js';
import { useAnswer, useSize } from '../hooks.js';
import { verticalStep } from '../keys.js';
import type { Viewer } from '../viewer.js';
import { lookOf, MARKS } from '../words.js';
import { Button, type HeadedProps, Legend, MarkIcon } from './parts.js';
import { AXIS_HEIGHT, Axis, type Geometry, Grid, packRows, Rows, TEXT_HEIGHT, yOf } from './timeline-rows.js';

const SPANS = { least: 32, most: 2 ** 26 };
const ROW_HEIGHTS = { least: 5, most: 28 };
/** With more slots than this in all, the rows are packed and made low enough for every agent to be in view. */
const MOST_ROWS = 64;
/** With more slots than this in a cluster, the pane shows one node at a time. Its rows are packed from there on. */
const MOST_CLUSTER_ROWS = 16;
/** A larger cluster begins with a shorter span, which is sooner run. */
const FULL_SPAN_NODES = 32;
const GUTTERS = { local: 46, withNode: 64 };

/** The range stays still while the cursor is inside it, and then turns like a page. */
function useRangeStart(cycle: number, span: number, lastCycle: number): number {
  const range = useRef({ from: 0, span });
  const { from } = range.current;
  if (span !== range.current.span || cycle < from || cycle > from + 0.95 * span) {
    const latest = Math.max(lastCycle, cycle) - 0.9 * span;
    range.current = { from: Math.max(0, Math.round(Math.min(cycle - 0.3 * span, latest))), span };
  }
  return range.current.from;
}

/** A range that came back cut short is asked for again when the cursor leaves the part that came. */
function useTimeline(
  viewer: Viewer,
  query: { from: number; cycle: number; to: number; agent?: number; node?: number },
): Timeline | undefined {
  const { from, cycle, to, agent, node } = query;
  const [refills, setRefills] = useState(0);
  const timeline = useAnswer(viewer, 'timeline', query, `${from} ${to} ${agent} ${node} ${refills}`);
  const outside =
    timeline?.from === from && timeline.to === to && (cycle < timeline.covered[0] || cycle > timeline.covered[1]);
  useEffect(() => {
    if (outside) setRefills(refills + 1);
  }, [timeline, outside]);
  return timeline;
}

export function TimelinePane({ viewer, view, heading }: HeadedProps): VNode {
  const { brief, settings } = viewer.outline;
  const words = lookOf(settings);
  const { cycle, length } = view.frame;
  const whole = Math.max(SPANS.least, Math.min(SPANS.most, Math.ceil(length.cycles / 0.94)));
  const [zoomed, setZoomed] = useState(
    brief && length.exact ? whole : Math.round(words.spanCycles * Math.min(1, FULL_SPAN_NODES / settings.nodes)),
  );
  const span = length.exact ? Math.min(zoomed, whole) : zoomed;
  const zoom = (factor: number): void => setZoomed(Math.max(SPANS.least, Math.min(whole, Math.round(span * factor))));
  const node = agentCount(settings) * settings.slots > MOST_CLUSTER_ROWS ? view.timelineNode : undefined;
  const offered =
    node === undefined
      ? times(agentCount(settings), Number)
      : times(settings.txnAgents, (n) => node * settings.txnAgents + n);
  const [picked, setAgent] = useState<number>();
  const agent = offered.find((candidate) => candidate === picked);
  const nameOf = (n: number): string =>
    node === undefined ? agentName(settings, n) : localName(agentName(settings, n));
  const gutter = node === undefined && settings.nodes > 1 ? GUTTERS.withNode : GUTTERS.local;
  const from = useRangeStart(cycle, span, length.cycles);

  const timeline = useTimeline(viewer, { from, cycle, to: from + span, agent, node });

  const [room, { width, height }] = useSize();
  const agents = agent === undefined ? offered : [agent];
  const slots = agents.length * settings.slots;
  const packed = useMemo(
    () => (slots > (settings.nodes > 1 ? MOST_CLUSTER_ROWS : MOST_ROWS) ? packRows(timeline?.bars ?? []) : undefined),
    [timeline, slots],
  );
  const agentRows = packed ? Math.max(0, ...packed.values()) + 1 : settings.slots;
  const rows = agents.length * agentRows;
  const lowest = packed ? (TEXT_HEIGHT - 2) / agentRows : ROW_HEIGHTS.least;
  const rowHeight = Math.max(lowest, Math.min(ROW_HEIGHTS.most, (height - AXIS_HEIGHT - 2) / rows));
  const geometry: Geometry = { from, span, width, gutter, nameOf, rowHeight, agents, rows: agentRows, packed };
  const chosen = view.txn && txnKey(view.txn);
  const bars = useMemo(
    () => timeline && <Rows {...{ settings, timeline, geometry, chosen }} />,
    [timeline, from, span, width, rowHeight, agent, node, chosen],
  );
  const [scrolled, setScrolled] = useState(0);
  useEffect(() => {
    if (view.txn && picked !== undefined) setAgent(view.txn.agent);
  }, [view.txn]);
  useEffect(() => {
    if (!view.txn || !agents.includes(view.txn.agent) || !room.current) return;
    const y = yOf(view.txn, geometry);
    const { scrollTop } = room.current;
    if (y < scrollTop + AXIS_HEIGHT || y + rowHeight > scrollTop + height) room.current.scrollTop = y - height / 2;
  }, [view.txn, agent, height]);
  const cursor = gutter + ((cycle - from) / span) * (width - gutter);

  const onClick = (event: MouseEvent): void => {
    const key = (event.target as Element).closest('[data-txn]')?.getAttribute('data-txn');
    const bar = timeline?.bars.find(({ txn }) => txnKey(txn) === key);
    const { left, top } = (event.currentTarget as Element).getBoundingClientRect();
    const x = event.clientX - left - gutter;
    const named = agents[Math.floor((event.clientY - top - AXIS_HEIGHT) / (agentRows * rowHeight))];
    if (bar) viewer.chooseTransaction(bar.txn);
    else if (x >= 0) viewer.jump({ cycle: Math.round(from + (x / (width - gutter)) * span) });
    else if (offered.length > 1) setAgent(agent === undefined ? named : undefined);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const by = verticalStep(event);
    const present = (timeline?.bars ?? []).flatMap(({ txn, phases }) =>
      agents.includes(txn.agent) && txn.begin <= cycle && cycle < (phases.at(-1)?.to ?? 0) ? txn : [],
    );
    if (by === 0 || present.length === 0) return;
    event.preventDefault();
    present.sort((a, b) => a.agent - b.agent || a.slot - b.slot);
    const at = present.findIndex((txn) => txnKey(txn) === chosen);
    viewer.chooseTransaction(present[at < 0 ? 0 : (at + by + present.length) % present.length]);
  };
  return (
    <section class="timeline" aria-label="Timeline" aria-busy={timeline?.from !== from} style={{ '--rows': slots }}>
      <div class="bar">
        {heading}
        <span class="muted">Click a transaction for its details, or the axis to go there.</span>
        {(offered.length > 1 || settings.nodes > 1) && (
          <select
            aria-label="Agents shown"
            value={agent ?? ''}
            onChange={({ currentTarget: { value } }) => setAgent(value ? Number(value) : undefined)}
          >
            <option value="">
              All {platformOf(settings).words.shortAgent}s{settings.nodes > 1 && node !== undefined && ` of N${node}`}
            </option>
            {offered.map((n) => (
              <option value={n}>{agentName(settings, n)}</option>
            ))}
          </select>
        )}
        <span class="joined">
          <Button id="zoom-out" label="Zoom out" shortcut="-" onClick={() => zoom(2)}>
            −
          </Button>
          <Button id="zoom-in" label="Zoom in" shortcut="+" onClick={() => zoom(0.5)}>
            +
          </Button>
        </span>
      </div>
      <div class="scroll" ref={room} onScroll={({ currentTarget }) => setScrolled(currentTarget.scrollTop)}>
        {width > 0 && (
          <svg
            width={width}
            height={AXIS_HEIGHT + rows * rowHeight + 1}
            role="application"
            tabindex={0}
            aria-label={`Each ${words.holder} over ${grouped(span)} cycles. ↑ and ↓ choose a transaction.`}
            onClick={onClick}
            onKeyDown={onKeyDown}
          >
            <Grid {...geometry} />
            {bars}
            <Axis {...{ geometry, scrolled }} />
            <line class="cursor" x1={cursor} x2={cursor} y1={scrolled + AXIS_HEIGHT - 4} y2="100%" />
          </svg>
        )}
      </div>
      <Legend viewer={viewer}>
        {words.marks.map((kind) => (
          <span>
            <MarkIcon kind={kind} /> {MARKS[kind].noun}
          </span>
        ))}
      </Legend>
    </section>
  );
}
