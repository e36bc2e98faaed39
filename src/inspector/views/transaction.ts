import { printable } from '../../files/printable.js';
import { lockAgentAt, ONE_NODE } from '../../protocol/actor-names.js';
import { entryOf } from '../../protocol/address.js';
import { modeName } from '../../protocol/modes.js';
import type { Exchange, TxnReport } from '../api.js';
import { type Blocker, type Conflict, cycleAtAgent } from '../api.js';
import type { RunLog } from '../replay/run-log.js';
import { type Attempt, Field, type LockLog, NOT_YET, orNull, type TransactionLog } from '../replay/transaction-log.js';

/** Enough for the 511 locks of a full slot. Beyond it a page gets slow. */
const MOST_EXCHANGES = 3200;
const MOST_CONFLICTS = 100;

const HOPS = [
  ['get', Field.getSent, Field.getServed],
  ['waiting', Field.waiting, Field.waitingReceived],
  ['aborted', Field.aborted, Field.abortedReceived],
  ['granted', Field.granted, Field.grantedReceived],
  ['release', Field.releaseSent, Field.releaseServed],
  ['released', Field.released, Field.releasedReceived],
] as const;

function exchangesOf(log: TransactionLog, attempt: Attempt): Exchange[] {
  const outOfOrder = new Set(attempt.outOfOrder);
  const exchange = (kind: Exchange['kind'], index: number, from: number, to: number): Exchange => ({
    kind: kind === 'release' && attempt.abortedAt !== NOT_YET ? 'abortRelease' : kind,
    from,
    to: orNull(to),
    mode: modeName(attempt.mode(index)),
    keys: log.keysByLock()[index],
    lockAgent: lockAgentAt(ONE_NODE, attempt.place(index)),
    outOfOrder: kind === 'granted' && outOfOrder.has(index),
  });
  const exchanges = attempt.accesses.map(({ write, index, cycle, doneAt }) =>
    exchange(write ? 'write' : 'read', index, cycle, doneAt),
  );
  for (let index = 0; index < attempt.gets; index++) {
    for (const [kind, tail, head] of HOPS) {
      const from = attempt.get(index, tail);
      if (from !== NOT_YET) exchanges.push(exchange(kind, index, from, attempt.get(index, head)));
    }
  }
  return exchanges.sort((a, b) => cycleAtAgent(a) - cycleAtAgent(b));
}

const answeredAt = ({ attempt, index, denial }: LockLog): number =>
  attempt.get(index, denial ? Field.aborted : Field.waiting);

function endingOf({ attempt, index, denial }: LockLog): Conflict['ending'] {
  if (denial) return denial === 'queueFull' ? 'deniedForRoom' : 'deniedByPolicy';
  if (attempt.get(index, Field.granted) === NOT_YET)
    return attempt.waitedUntil(index) === NOT_YET ? 'open' : 'withdrawn';
  const inTime = attempt.abortedAt === NOT_YET || attempt.get(index, Field.grantedReceived) < attempt.abortedAt;
  return inTime ? 'granted' : 'grantedLate';
}

function conflictOf(get: LockLog): Conflict {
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
    lockAgent: lockAgentAt(ONE_NODE, attempt.place(index)),
    entry: entryOf(attempt.place(index)),
    from,
    to: orNull(to),
    ending: endingOf(get),
    blockers: get.blockers.map(blockerOf).sort((a, b) => a.from - b.from),
  };
}

/** A transaction from its loading to its end, and why it waited. */
export function reportOf(log: TransactionLog, runLog: RunLog): TxnReport {
  const { attempts, transaction } = log;
  const exchanges = attempts.flatMap((attempt) => exchangesOf(log, attempt));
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
      .map(conflictOf),
    deadlocks: log.deadlocks.slice(0, MOST_CONFLICTS),
    exchanges: exchanges.slice(0, MOST_EXCHANGES),
    omitted: Math.max(0, exchanges.length - MOST_EXCHANGES),
  };
}
