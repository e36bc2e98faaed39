import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { plural } from '../../../analysis/format.js';
import type { Outcome } from '../../../protocol/life-cycle.js';
import { holderOf } from '../../names.js';
import { type TxnPlace, txnKey } from '../address.js';
import { useAnswer } from '../hooks.js';
import type { PaneProps } from '../viewer.js';
import { shortened, txnName } from '../words.js';
import { OvertakingView, overtakingAt } from './overtaking.js';
import { CycleLink, type HeadedProps } from './parts.js';
import { Sequence } from './sequence.js';
import { Waits } from './waits.js';
import { WaitsForGraph } from './waits-for.js';

const OUTCOMES: Record<Outcome, string> = { committed: 'committed', timedOut: 'timed out', denied: 'was denied' };

function Report({ viewer, view, txn: { agent, slot, begin } }: PaneProps & { txn: TxnPlace }): VNode {
  const report = useAnswer(viewer, 'story', { agent, slot, begin });
  const reached = report?.conflicts.findLastIndex(({ from }) => from <= view.frame.cycle) ?? 0;
  const waits = useMemo(() => report && <Waits {...{ viewer, report, reached }} />, [report, reached]);
  if (!report) return <p class="empty">Reading…</p>;
  const { txn, type, lockCount, end, outcomes } = report;
  const outcome = outcomes.at(-1);
  const wounded = report.wounds.at(-1)?.attempt === outcomes.length;
  const { cycle } = view.frame;
  const grant = overtakingAt(report, cycle);
  const overtaking = grant && <OvertakingView {...{ viewer, report, grant }} />;
  // What happens in this very cycle comes first.
  const overtakes = grant?.to === cycle;
  return (
    <div class="report">
      <div class="reasons">
        <p class="summary">
          <b>{txnName(txn.id)}</b> {type && `(${shortened(type)}) `}has {plural(lockCount, 'lock')}. It began in{' '}
          {holderOf(viewer.outline.settings, { agent, slot })} at cycle <CycleLink viewer={viewer} cycle={begin} />
          {outcome && end !== null && (
            <>
              , <b class={outcome}>{wounded ? 'was wounded' : OUTCOMES[outcome]}</b>
              {outcomes.length > 1 && ` in attempt ${outcomes.length}`}, and left at{' '}
              <CycleLink viewer={viewer} cycle={end} />
            </>
          )}
          .
        </p>
        <WaitsForGraph viewer={viewer} view={view} />
        {overtakes && overtaking}
        {waits}
        {!overtakes && overtaking}
      </div>
      <Sequence {...{ viewer, report, cycle, grant }} />
    </div>
  );
}

export function TransactionPane({ viewer, view, heading }: HeadedProps): VNode {
  const { txn } = view;
  const present = Object.entries(view.frame.occupants).sort(([, a], [, b]) => a.agent - b.agent || a.slot - b.slot);
  const chosen = present.find(([, other]) => txn && txnKey(other) === txnKey(txn));
  return (
    <section class="transaction" aria-label="Transaction">
      <div class="bar">
        {heading}
        <select
          aria-label="Transactions under way"
          value={chosen?.[0] ?? ''}
          onChange={({ currentTarget }) => viewer.chooseTransaction(view.frame.occupants[currentTarget.value])}
        >
          <option value="" disabled>
            {plural(present.length, 'transaction')} {view.frame.cluster ? `on N${view.frame.node}` : 'under way'}
          </option>
          {present.map(([slot, { id }]) => (
            <option value={slot}>
              {txnName(id)} in {slot}
            </option>
          ))}
        </select>
      </div>
      {txn ? (
        <Report key={txnKey(txn)} viewer={viewer} view={view} txn={txn} />
      ) : (
        <p class="empty">Click a transaction in the timeline or in a lock table, or run to the next wait.</p>
      )}
    </section>
  );
}
