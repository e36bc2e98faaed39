import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { grouped, plural } from '../../../analysis/format.js';
import type { Exchange, Phase, TxnReport } from '../../api.js';
import { cycleAtAgent, isResponse } from '../../api.js';
import { moveAmongButtons } from '../keys.js';
import type { Viewer } from '../viewer.js';
import { keysText, MESSAGE_NAMES, toneOf } from '../words.js';

interface Row {
  readonly cycle: number;
  readonly cells: VNode;
}

/** With more locks than this, the few that met a conflict would be lost among the rest. */
const FEW_LOCKS = 12;

function exchangeRow(exchange: Exchange): Row {
  const { kind, from, to, mode, keys, lockAgent, outOfOrder } = exchange;
  const name = `${MESSAGE_NAMES[kind]} ${mode}, ${keysText(keys)}`;
  const far = isResponse(kind) ? from : to;
  const cells =
    kind === 'read' || kind === 'write' ? (
      <>
        <span class={`arrow ${kind} rightward`}>{`${MESSAGE_NAMES[kind]} ${keysText(keys)}`}</span>
        <span class="far">HBM, until {grouped(to ?? from)}</span>
      </>
    ) : (
      <>
        <span class={`arrow ${kind} ${isResponse(kind) ? 'leftward' : 'rightward'}`}>
          {name}
          {outOfOrder && <span class="tag">out of order</span>}
        </span>
        <span class="far">
          {lockAgent}
          {far !== null && `, at ${grouped(far)}`}
        </span>
      </>
    );
  return { cycle: cycleAtAgent(exchange), cells };
}

function phaseRow({ state, from }: Phase): Row {
  return {
    cycle: from,
    cells: (
      <span class="note">
        <span class={`party ${toneOf(state)}`}>{state}</span>
      </span>
    ),
  };
}

/** A sequence diagram in the order in which the Transaction Agent saw it. What is still to come is faint. */
export function Sequence({ viewer, report, cycle }: { viewer: Viewer; report: TxnReport; cycle: number }): VNode {
  const { exchanges, phases, conflicts, lockCount, omitted, txn } = report;
  const [onlyConflicts, setOnlyConflicts] = useState(conflicts.length > 0 && lockCount > FEW_LOCKS);
  const rows = useMemo(() => {
    const contended = new Set(conflicts.map(({ keys }) => keys[0]));
    const shown = exchanges.filter(({ keys }) => !onlyConflicts || contended.has(keys[0]));
    // Within a cycle a message comes before the state that it leads to, but a state before its first access.
    const [accesses, messages] = [true, false].map((wanted) =>
      shown.filter(({ kind }) => (kind === 'read' || kind === 'write') === wanted).map(exchangeRow),
    );
    return [...messages, ...phases.map(phaseRow), ...accesses].sort((a, b) => a.cycle - b.cycle);
  }, [report, onlyConflicts]);
  const past = rows.findLastIndex((row) => row.cycle <= cycle);
  const drawn = useMemo(
    () =>
      rows.map((row, n) => (
        <button
          type="button"
          class={n > past ? 'row future' : 'row'}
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
        class="sequence"
        role="toolbar"
        aria-orientation="vertical"
        aria-label="Sequence diagram"
        onKeyDown={moveAmongButtons}
      >
        <div class="lifelines">
          <span class="muted">cycle</span>
          <b>Transaction Agent A{txn.agent}</b>
          <b>Lock Agents and HBM</b>
        </div>
        {drawn}
      </div>
      {omitted > 0 && <p class="muted">{plural(omitted, 'later message')} left out.</p>}
    </>
  );
}
