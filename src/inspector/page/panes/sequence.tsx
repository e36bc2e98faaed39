import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { grouped, plural } from '../../../analysis/format.js';
import { agentName } from '../../../protocol/actor-names.js';
import { homeOf } from '../../../protocol/design-name.js';
import { COMMIT_KINDS, VOTE_KINDS } from '../../../protocol/messages.js';
import { platformOf } from '../../../protocol/platform.js';
import type { Settings } from '../../../protocol/settings.js';
import { cycleAtAgent, type Exchange, isAccess, isResponse, type Phase, type TxnReport } from '../../api.js';
import { localName } from '../../names.js';
import { classes } from '../classes.js';
import { moveAmongButtons } from '../keys.js';
import type { Viewer } from '../viewer.js';
import { keysText, lookOf, phaseName, toneOf } from '../words.js';

interface Row {
  readonly cycle: number;
  readonly cells: VNode;
  readonly exchange?: Exchange;
}

interface Props {
  readonly viewer: Viewer;
  readonly report: TxnReport;
  readonly cycle: number;
  /** The grant whose overtaking is being explained. */
  readonly grant: Exchange | undefined;
}

/** With more locks than this, the few that met a conflict would be lost among the rest. */
const FEW_LOCKS = 12;

const OF_TRANSACTION: readonly Exchange['kind'][] = [...COMMIT_KINDS, ...VOTE_KINDS, 'log'];

function labelOf(settings: Settings, { kind, mode, keys }: Exchange, atHome: boolean): string {
  const name = lookOf(settings).messages[kind];
  if (kind === 'log') return atHome ? 'Log the decision' : 'Log an item';
  if (keys.length === 0) return name;
  if (isAccess(kind)) return `${name} ${keysText(settings, keys)}`;
  return OF_TRANSACTION.includes(kind)
    ? `${name}, ${keysText(settings, keys)}`
    : `${name} ${mode}, ${keysText(settings, keys)}`;
}

/** The part of an arrow that is on the wire. Before that, the message waited in a batch and in the units on its way. */
function TripView({ exchange: { kind, trip } }: { exchange: Exchange }): VNode {
  const title = trip && `In a packet of ${plural(trip.messages, 'message')} and ${plural(trip.bytes, 'byte')}`;
  return (
    <span class={classes('trip', kind, { rightward: !isResponse(kind) })} title={title ?? undefined}>
      {trip && `wire ${grouped(trip.leftAt)}–${grouped(trip.arrivedAt)}`}
    </span>
  );
}

function cellsOf(settings: Settings, exchange: Exchange, home: number): VNode {
  const { kind, from, to, lockAgent, outOfOrder, timedOut, upgrade, node } = exchange;
  const atHome = node === home;
  const label = labelOf(settings, exchange, atHome);
  const until = `until ${grouped(to ?? from)}`;
  if (isAccess(kind) && !atHome) {
    return (
      <span class="far remote" title={`The Remote Agent of N${node}, in its HBM, ${until}`}>
        <span class={`party ${kind}`}>{`N${node}: ${label}`}</span>
      </span>
    );
  }
  const { hasCoordinator, stages } = platformOf(settings);
  // A CPU client has no stages: it blocks on a Get, and receives no message until the wait ends.
  const blocks = stages.length === 0;
  const unit = OF_TRANSACTION.includes(kind) && hasCoordinator ? `N${node}` : atHome ? localName(lockAgent) : lockAgent;
  if (kind === 'waiting' && blocks) {
    return (
      <span class={classes('far', atHome ? 'local' : 'remote')} title="The server sends no answer yet.">
        <span class="party wait">{unit} queues it</span>
      </span>
    );
  }
  // No event tells when a server sends its acknowledgement.
  const cycle = blocks && kind === 'released' ? null : isResponse(kind) ? from : to;
  return (
    <>
      <span class={classes('arrow', kind, { leftward: isResponse(kind), rightward: atHome && !isResponse(kind) })}>
        {label}
        {outOfOrder && <span class="tag">out of order</span>}
        {timedOut && <span class="tag">timeout</span>}
        {upgrade && <span class="tag">upgrade</span>}
      </span>
      {!atHome && <TripView exchange={exchange} />}
      <span class="far">
        {isAccess(kind)
          ? `${lookOf(settings).memory}, ${until}`
          : unit + (cycle === null ? '' : `, at ${grouped(cycle)}`)}
      </span>
    </>
  );
}

function phaseRow(settings: Settings, { state, from }: Phase): Row {
  return {
    cycle: from,
    cells: (
      <span class="note">
        <span class={`party ${toneOf(state)}`}>{phaseName(settings, state)}</span>
      </span>
    ),
  };
}

/** A sequence diagram in the order in which the agent or the client saw it. What is still to come is faint. */
export function Sequence({ viewer, report, cycle, grant }: Props): VNode {
  const { exchanges, phases, conflicts, lockCount, omitted, txn } = report;
  const { settings } = viewer.outline;
  const home = homeOf(settings, txn.agent);
  const distributed = exchanges.some(({ node }) => node !== home);
  const [onlyConflicts, setOnlyConflicts] = useState(conflicts.length > 0 && lockCount > FEW_LOCKS);
  const pair = grant?.overtaking && grant.to === cycle ? Object.values(grant.overtaking) : [];
  const rows = useMemo(() => {
    const contended = new Set([...conflicts, ...pair].map(({ keys }) => keys[0]));
    const shown = exchanges.filter(
      ({ kind, keys }) =>
        !onlyConflicts || OF_TRANSACTION.includes(kind) || keys.length === 0 || contended.has(keys[0]),
    );
    // Within a cycle a message comes before the state that it leads to, but a state before its first access.
    const [accesses, messages] = [true, false].map((wanted) =>
      shown
        .filter(({ kind }) => isAccess(kind) === wanted)
        .map((exchange) => ({ exchange, cycle: cycleAtAgent(exchange), cells: cellsOf(settings, exchange, home) })),
    );
    // A client passes through `loaded` only for the observers' sake.
    const named = phases.filter(({ state }) => platformOf(settings).stages.length > 0 || state !== 'loaded');
    const states = named.map((phase) => phaseRow(settings, phase));
    return [...messages, ...states, ...accesses].sort((a, b) => a.cycle - b.cycle);
  }, [report, onlyConflicts, pair[1]]);
  const past = rows.findLastIndex((row) => row.cycle <= cycle);
  const isPaired = ({ exchange }: Row): boolean =>
    ['get', 'granted'].includes(exchange?.kind ?? '') && pair.some(({ keys }) => keys[0] === exchange?.keys[0]);
  const diagram = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const pane = diagram.current as HTMLElement;
    const row = pane.querySelector<HTMLElement>('[aria-current=true]');
    const top = row?.offsetTop ?? 0;
    const inView = top > pane.scrollTop + 0.2 * pane.clientHeight && top < pane.scrollTop + 0.8 * pane.clientHeight;
    if (!inView) pane.scrollTop = top - pane.clientHeight / 2;
  }, [rows, past]);
  const drawn = useMemo(
    () =>
      rows.map((row, n) => (
        <button
          type="button"
          class={classes('row', { future: n > past, paired: isPaired(row) })}
          aria-current={n === past}
          tabIndex={n === Math.max(0, past) ? 0 : -1}
          onClick={() => viewer.jump({ cycle: row.cycle })}
        >
          <span class="near">{grouped(row.cycle)}</span>
          {row.cells}
        </button>
      )),
    [rows, past],
  );
  return (
    <>
      <h3>
        Requests and responses
        {conflicts.length > 0 && (
          <label>
            <input type="checkbox" checked={onlyConflicts} onChange={() => setOnlyConflicts(!onlyConflicts)} /> only the
            locks with a conflict
          </label>
        )}
      </h3>
      <div
        ref={diagram}
        class={classes('sequence scroll', { distributed })}
        role="toolbar"
        aria-orientation="vertical"
        aria-label="Sequence diagram"
        onKeyDown={moveAmongButtons}
      >
        <div class="lifelines">
          <span class="muted">cycle</span>
          <b>
            {lookOf(settings).agent} {agentName(settings, txn.agent)}
          </b>
          <b>{distributed ? `Its own node, N${home}` : lookOf(settings).farSide}</b>
          {distributed && <b>Other nodes</b>}
        </div>
        {drawn}
      </div>
      {omitted > 0 && <p class="muted">{plural(omitted, 'later message')} left out.</p>}
    </>
  );
}
