import { printable } from '../../files/printable.js';
import { lockAgentAt } from '../../protocol/actor-names.js';
import { nodeOf, wholeEntryOf } from '../../protocol/address.js';
import type { Settings } from '../../protocol/settings.js';
import type { Blocker, Conflict, TxnReport } from '../api.js';
import type { RunLog } from '../replay/run-log.js';
import { Field, type LockLog, NOT_YET, orNull, type TransactionLog } from '../replay/transaction-log.js';
import { exchangesOf } from './exchanges.js';

/** Enough for the 511 locks of a full slot. Beyond it a page gets slow. */
const MOST_EXCHANGES = 3200;
const MOST_CONFLICTS = 100;

const answeredAt = ({ attempt, index, denial }: LockLog): number =>
  attempt.get(index, denial ? Field.aborted : Field.waiting);

function endingOf({ attempt, index, denial }: LockLog): Conflict['ending'] {
  if (denial) return denial === 'queueFull' ? 'deniedForRoom' : 'deniedByPolicy';
  if (attempt.get(index, Field.granted) === NOT_YET)
    return attempt.waitedUntil(index) === NOT_YET ? 'open' : 'withdrawn';
  const inTime = attempt.abortedAt === NOT_YET || attempt.get(index, Field.grantedReceived) < attempt.abortedAt;
  return inTime ? 'granted' : 'grantedLate';
}

function conflictOf(settings: Settings, get: LockLog): Conflict {
  const { attempt, index } = get;
  const { keys, mode } = attempt.party(index);
  const from = answeredAt(get);
  const to = get.denial ? from : attempt.waitedUntil(index);
  const blockerOf = ({ attempt, index }: LockLog): Blocker => {
    const party = attempt.party(index);
    const owned = attempt.ownedFrom(index) <= to && attempt.ownedFrom(index) !== NOT_YET;
    return {
      ...party,
      role: owned ? 'owner' : 'waiter',
      from: owned ? attempt.ownedFrom(index) : attempt.get(index, Field.waiting),
      to: orNull(owned ? attempt.get(index, Field.released) : attempt.waitedUntil(index)),
      sameKey: party.keys.some((key) => keys.includes(key)),
    };
  };
  return {
    attempt: attempt.log.attempts.indexOf(attempt) + 1,
    keys,
    mode,
    lockAgent: lockAgentAt(settings, attempt.place(index)),
    entry: wholeEntryOf(attempt.place(index)),
    from,
    to: orNull(to),
    ending: endingOf(get),
    blockers: get.blockers.map(blockerOf).sort((a, b) => a.from - b.from),
  };
}

/** A transaction from its loading to its end, and why it waited. */
export function reportOf(log: TransactionLog, runLog: RunLog): TxnReport {
  const { settings } = runLog.replay;
  const { attempts, transaction } = log;
  const exchanges = attempts.flatMap((attempt) => exchangesOf(settings, attempt));
  return {
    txn: log.ref,
    type: transaction.type ? printable(transaction.type) : null,
    lockCount: log.keysByLock().length,
    end: orNull(log.end),
    outcomes: attempts.flatMap(({ outcome }) => outcome ?? []),
    phases: log.phases(runLog.to),
    conflicts: log.conflicts
      .toSorted((a, b) => answeredAt(a) - answeredAt(b) || a.index - b.index)
      .slice(0, MOST_CONFLICTS)
      .map((get) => conflictOf(settings, get)),
    deadlocks: log.deadlocks.slice(0, MOST_CONFLICTS),
    noVotes: attempts
      .flatMap(({ twoPhase }) => twoPhase.filter(({ step, message }) => step === 'sent' && message.kind === 'no'))
      .slice(0, MOST_CONFLICTS)
      .map(({ cycle, message }) => ({ cycle, node: nodeOf(message.place) })),
    exchanges: exchanges.slice(0, MOST_EXCHANGES),
    omitted: Math.max(0, exchanges.length - MOST_EXCHANGES),
  };
}
