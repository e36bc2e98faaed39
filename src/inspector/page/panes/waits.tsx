import type { VNode } from 'preact';
import { plural } from '../../../analysis/format.js';
import { compatible, Mode } from '../../../protocol/modes.js';
import { policyOf } from '../../../protocol/policy.js';
import type { Blocker, Conflict, TxnRef, TxnReport } from '../../api.js';
import { txnKey } from '../address.js';
import type { Viewer } from '../viewer.js';
import { keysText, txnName } from '../words.js';
import { CycleLink, TxnLink } from './parts.js';

const MOST_BLOCKERS = 8;
const OPEN_CONFLICTS = 3;

function endingText({ ending, from, to }: Conflict, because: string | undefined): string {
  const waited = `waited ${plural((to ?? from) - from, 'cycle')}`;
  return {
    granted: `${waited}, then granted`,
    grantedLate: `${waited}, then granted too late`,
    withdrawn: `${waited}, until the abort`,
    open: 'still waiting',
    deniedByPolicy: because ? `denied: ${because}` : 'denied by your Lock Agent, though it had a place to wait',
    deniedForRoom: 'denied: no place in the wait queue',
  }[ending];
}

interface BlockerProps {
  readonly viewer: Viewer;
  readonly blocker: Blocker;
  readonly conflict: Conflict;
  readonly waiter: TxnRef;
}

function BlockerView({ viewer, blocker, conflict, waiter }: BlockerProps): VNode {
  const { txn, role, mode, keys, from, to, sameKey, denied } = blocker;
  if (txnKey(txn) === txnKey(waiter) && !sameKey) {
    return (
      <li>
        <b>It waited for itself.</b> Its {keysText(viewer.outline.settings, keys)} and its{' '}
        {keysText(viewer.outline.settings, conflict.keys)} fall on one entry, which it had held in <b>{mode}</b> since{' '}
        <CycleLink viewer={viewer} cycle={from} />. The server takes them for one lock, and does not look at who asks.
      </li>
    );
  }
  const verb =
    role === 'waiter' ? 'was ahead in the queue for' : denied ? 'counted as an owner after its denied' : 'held';
  return (
    <li>
      <TxnLink viewer={viewer} txn={txn} /> {verb} <b>{mode}</b> on {keysText(viewer.outline.settings, keys)} from{' '}
      <CycleLink viewer={viewer} cycle={from} />
      {to !== null && (
        <>
          {' '}
          to <CycleLink viewer={viewer} cycle={to} />
        </>
      )}
      {!sameKey && <span class="tag">false conflict: another key, the same entry</span>}
      {compatible(Mode[mode], Mode[conflict.mode]) && <span class="muted"> (a compatible mode)</span>}
    </li>
  );
}

/** Each Get that was not granted at once, and who was in its way. All but a few, from index `reached`, are folded away. */
export function Waits({ viewer, report, reached }: { viewer: Viewer; report: TxnReport; reached: number }): VNode {
  const { conflicts, deadlocks, wounds, lateWound, noVotes, outcomes, txn } = report;
  const conflictView = (conflict: Conflict): VNode => {
    const { attempt, mode, keys, lockAgent, entry, from, blockers, ending } = conflict;
    return (
      <div class={`conflict ${ending === 'granted' ? 'wait' : 'abort'}`}>
        {outcomes.length > 1 && `Attempt ${attempt}: `}
        <b>
          {mode} on {keysText(viewer.outline.settings, keys)}
        </b>{' '}
        at cycle <CycleLink viewer={viewer} cycle={from} />:{' '}
        {endingText(conflict, policyOf(viewer.outline.settings).deniesBecause)}.{' '}
        <span class="muted">
          {lockAgent}, entry {entry}
        </span>
        <ul>
          {blockers.slice(0, MOST_BLOCKERS).map((blocker) => (
            <BlockerView {...{ viewer, blocker, conflict }} waiter={txn} />
          ))}
          {blockers.length > MOST_BLOCKERS && <li>and {blockers.length - MOST_BLOCKERS} more</li>}
        </ul>
      </div>
    );
  };
  const folded = (some: readonly Conflict[], when: string): VNode | false =>
    some.length > 0 && (
      <details>
        <summary>{plural(some.length, `${when} conflict`)}</summary>
        {some.map(conflictView)}
      </details>
    );
  const denied = wounds.length + noVotes.length > 0 || conflicts.some(({ ending }) => ending.startsWith('denied'));
  const first = Math.max(0, Math.min(reached, conflicts.length - OPEN_CONFLICTS));
  return (
    <div class="waits">
      <h3>Why it waited{denied && ' or was denied'}</h3>
      {conflicts.length === 0 && (
        <p class="muted">
          {denied ? 'Every' : 'It did not: every'} Get was granted without a wait for another transaction.
        </p>
      )}
      {deadlocks.map(({ cycle, ring }) => (
        <p class="conflict abort">
          <b>Deadlock</b>, ended by the timeout at cycle <CycleLink viewer={viewer} cycle={cycle} />: {txnName(txn.id)}
          {[...ring.slice(1), txn].map((other, n) => (
            <>
              {n === 0 ? ' waits for ' : ', which waits for '}
              {ring.length > 1 ? (
                <TxnLink viewer={viewer} txn={other} />
              ) : (
                'itself, as two of its keys are at one entry'
              )}
            </>
          ))}
          .
        </p>
      ))}
      {wounds.map(({ attempt, cycle, by }) => (
        <p class="conflict abort">
          {outcomes.length > 1 && `Attempt ${attempt}: `}
          <b>Wounded</b>
          {by && (
            <>
              {' '}
              by <TxnLink viewer={viewer} txn={by} />, which is older and waited for one of its locks
            </>
          )}
          . It aborted at cycle <CycleLink viewer={viewer} cycle={cycle} />, which counts as a denial.
        </p>
      ))}
      {lateWound !== null && (
        <p class="conflict wait">
          <b>A wound</b> was sent at cycle <CycleLink viewer={viewer} cycle={lateWound} />. It came too late, as the
          transaction had all its locks when it arrived.
        </p>
      )}
      {noVotes.map(({ cycle, node }) => (
        <p class="conflict abort">
          <b>N{node} voted no</b> at cycle <CycleLink viewer={viewer} cycle={cycle} />: it held{' '}
          {plural(viewer.outline.settings.prepareSlots, 'prepared transaction')}, and has room for no more.
        </p>
      ))}
      {folded(conflicts.slice(0, first), 'earlier')}
      {conflicts.slice(first, first + OPEN_CONFLICTS).map(conflictView)}
      {folded(conflicts.slice(first + OPEN_CONFLICTS), 'later')}
    </div>
  );
}
