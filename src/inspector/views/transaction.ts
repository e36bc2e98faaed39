import { printable } from '../../files/printable.js';
import { lockAgentAt } from '../../protocol/actor-names.js';
import { modeName } from '../../protocol/modes.js';
import type { Exchange, TxnReport } from '../api.js';
import { cycleAtAgent } from '../api.js';
import type { RunLog } from '../replay/run-log.js';
import { type Attempt, Field, NOT_YET, orNull, type TransactionLog } from '../replay/transaction-log.js';
import { conflictsOf, deadlockAt } from './conflicts.js';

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
    lockAgent: lockAgentAt(attempt.place(index)),
    outOfOrder: kind === 'granted' && outOfOrder.has(index),
  });
  const exchanges = attempt.accesses.map(({ write, index, from, to }) =>
    exchange(write ? 'write' : 'read', index, from, to),
  );
  for (let index = 0; index < attempt.gets; index++) {
    for (const [kind, tail, head] of HOPS) {
      const from = attempt.get(index, tail);
      if (from !== NOT_YET) exchanges.push(exchange(kind, index, from, attempt.get(index, head)));
    }
  }
  return exchanges.sort((a, b) => cycleAtAgent(a) - cycleAtAgent(b));
}

/** A transaction from its loading to its end, and why it waited. */
export function reportOf(log: TransactionLog, runLog: RunLog): TxnReport {
  const { attempts, transaction } = log;
  const exchanges = attempts.flatMap((attempt) => exchangesOf(log, attempt));
  const timeouts = attempts.filter(({ outcome }) => outcome === 'timedOut').slice(0, MOST_CONFLICTS);
  return {
    txn: log.ref,
    type: transaction.type ? printable(transaction.type) : null,
    lockCount: log.keysByLock().length,
    end: orNull(log.end),
    outcomes: attempts.flatMap(({ outcome }) => outcome ?? []),
    phases: log.phases(runLog.to),
    conflicts: conflictsOf(log, runLog, MOST_CONFLICTS),
    deadlocks: timeouts.flatMap(({ abortedAt: cycle }) => {
      const ring = deadlockAt(log, cycle, runLog);
      return ring ? [{ cycle, ring }] : [];
    }),
    exchanges: exchanges.slice(0, MOST_EXCHANGES),
    omitted: Math.max(0, exchanges.length - MOST_EXCHANGES),
  };
}
