import {
  type ContendedGet,
  Field,
  NOT_YET,
  orNull,
  type TransactionLog,
} from '../../analysis/tracking/transaction-log.js';
import { printable } from '../../files/printable.js';
import { lockAgentAt } from '../../protocol/actor-names.js';
import { nodeOf, wholeEntryOf } from '../../protocol/address.js';
import type { Settings } from '../../protocol/settings.js';
import type { Blocker, Conflict, Phase, TxnReport } from '../api.js';
import type { RunLog } from '../replay/run-log.js';
import { exchangesOf } from './exchanges.js';
import { partyOf } from './party.js';

/** Enough for the 511 locks of a full slot. Beyond it a page gets slow. */
const MOST_EXCHANGES = 3200;
const MOST_CONFLICTS = 100;

function endingOf({ attempt, row, denial }: ContendedGet): Conflict['ending'] {
  if (denial) return denial === 'queueFull' ? 'deniedForRoom' : 'deniedByPolicy';
  if (attempt.get(row, Field.granted) === NOT_YET) return attempt.waitedUntil(row) === NOT_YET ? 'open' : 'withdrawn';
  const inTime = attempt.abortedAt === NOT_YET || attempt.get(row, Field.grantedReceived) < attempt.abortedAt;
  return inTime ? 'granted' : 'grantedLate';
}

function conflictOf(settings: Settings, get: ContendedGet): Conflict {
  const { attempt, row, since: from, blockers = [] } = get;
  const { keys, mode } = partyOf(attempt, row);
  const to = get.denial ? from : attempt.waitedUntil(row);
  const blockerOf = ({ attempt, row }: ContendedGet): Blocker => {
    const party = partyOf(attempt, row);
    const owned = attempt.ownedFrom(row) <= to && attempt.ownedFrom(row) !== NOT_YET;
    return {
      ...party,
      role: owned ? 'owner' : 'waiter',
      from: owned ? attempt.ownedFrom(row) : attempt.get(row, Field.waiting),
      to: orNull(owned ? attempt.get(row, Field.released) : attempt.waitedUntil(row)),
      sameKey: party.keys.some((key) => keys.includes(key)),
    };
  };
  return {
    attempt: attempt.log.attempts.indexOf(attempt) + 1,
    keys,
    mode,
    lockAgent: lockAgentAt(settings, attempt.place(row)),
    entry: wholeEntryOf(attempt.place(row)),
    from,
    to: orNull(to),
    ending: endingOf(get),
    blockers: blockers.map(blockerOf).sort((a, b) => a.from - b.from),
  };
}

/** A phase that is still open ends at `now`. */
export function phasesOf({ states, end }: TransactionLog, now: number): Phase[] {
  return states.map(({ state, from, attempt }, n) => ({
    state,
    from,
    to: states[n + 1]?.from ?? Math.min(end, now),
    aborting: from >= attempt.abortedAt,
  }));
}

/** A transaction from its loading to its end, and why it waited. */
export function reportOf(log: TransactionLog, runLog: RunLog): TxnReport {
  const { settings } = runLog.replay;
  const { attempts } = log;
  const { type } = log.begin.transaction;
  const byAttempt = attempts.map((attempt) => exchangesOf(settings, attempt));
  const exchanges = byAttempt.flat();
  const committed = byAttempt[attempts.findIndex(({ outcome }) => outcome === 'committed')];
  return {
    txn: log.ref,
    type: type ? printable(type) : null,
    lockCount: log.keysByLock().length,
    end: orNull(log.end),
    outcomes: attempts.flatMap(({ outcome }) => outcome ?? []),
    phases: phasesOf(log, runLog.to),
    conflicts: log.conflicts
      .toSorted((a, b) => a.since - b.since || a.row - b.row)
      .slice(0, MOST_CONFLICTS)
      .map((get) => conflictOf(settings, get)),
    deadlocks: log.deadlocks.slice(0, MOST_CONFLICTS),
    wounds: attempts
      .flatMap(({ wound, abortedAt }, n) => (wound ? { attempt: n + 1, cycle: abortedAt, by: wound.by } : []))
      .slice(-MOST_CONFLICTS),
    lateWound: committed?.find(({ kind }) => kind === 'wounded')?.from ?? null,
    noVotes: attempts
      .flatMap(({ twoPhase }) => twoPhase.filter(({ step, message }) => step === 'sent' && message.kind === 'no'))
      .slice(0, MOST_CONFLICTS)
      .map(({ cycle, message }) => ({ cycle, node: nodeOf(message.place) })),
    exchanges: exchanges.slice(0, MOST_EXCHANGES),
    omitted: Math.max(0, exchanges.length - MOST_EXCHANGES),
  };
}
