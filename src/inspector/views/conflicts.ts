import { lockAgentAt } from '../../protocol/actor-names.js';
import { entryOf, type Place } from '../../protocol/address.js';
import { compatible, modeName } from '../../protocol/modes.js';
import type { Blocker, Conflict, TxnRef } from '../api.js';
import type { RunLog } from '../replay/run-log.js';
import { type Attempt, Field, NOT_YET, orNull, type TransactionLog } from '../replay/transaction-log.js';

interface Claim {
  readonly log: TransactionLog;
  readonly attempt: Attempt;
  readonly index: number;
}

interface Obstacle extends Claim {
  readonly role: Blocker['role'];
  readonly from: number;
  readonly to: number;
}

function claimsAt(place: Place, logs: readonly TransactionLog[]): Claim[] {
  return logs.flatMap((log) =>
    log.attempts.flatMap((attempt) => attempt.indexesAt(place).map((index) => ({ log, attempt, index }))),
  );
}

/**
 * Who stood in a Get's way between two cycles. Every owner does, whatever its mode: waiters are popped only when the
 * last owner leaves. So does every waiter ahead in the queue. On the `cpu` platform that may be its own transaction.
 */
function obstacles(get: Claim, from: number, to: number, logs: readonly TransactionLog[]): Obstacle[] {
  const answeredAt = Math.min(get.attempt.get(get.index, Field.waiting), get.attempt.get(get.index, Field.aborted));
  return claimsAt(get.attempt.place(get.index), logs).flatMap((claim): Obstacle[] => {
    const { attempt, index } = claim;
    if (attempt === get.attempt && index === get.index) return [];
    const owned = { from: attempt.ownedFrom(index), to: attempt.get(index, Field.released) };
    const waited = { from: attempt.get(index, Field.waiting), to: attempt.waitedUntil(index) };
    if (owned.from <= to && owned.to > from && owned.from !== NOT_YET) return [{ ...claim, role: 'owner', ...owned }];
    return waited.from < answeredAt && waited.to > from ? [{ ...claim, role: 'waiter', ...waited }] : [];
  });
}

function endingOf({ attempt, index }: Claim): Conflict['ending'] {
  const has = (field: Field): boolean => attempt.get(index, field) !== NOT_YET;
  if (has(Field.aborted)) return attempt.deniedByPolicy.includes(index) ? 'deniedByPolicy' : 'deniedForRoom';
  if (has(Field.granted))
    return attempt.get(index, Field.grantedReceived) < attempt.abortedAt || attempt.abortedAt === NOT_YET
      ? 'granted'
      : 'grantedLate';
  return has(Field.released) ? 'withdrawn' : 'open';
}

function claimsOf(log: TransactionLog, attempt: Attempt): Claim[] {
  return Array.from({ length: attempt.gets }, (_, index) => ({ log, attempt, index }));
}

/** The first `most` Gets of the transaction that had to wait or were denied, each with who was in its way. */
export function conflictsOf(log: TransactionLog, runLog: RunLog, most: number): Conflict[] {
  const gets = log.attempts.flatMap((attempt) => claimsOf(log, attempt));
  const answer = ({ attempt, index }: Claim): number =>
    Math.min(attempt.get(index, Field.waiting), attempt.get(index, Field.aborted));
  return gets
    .filter((get) => answer(get) !== NOT_YET)
    .sort((a, b) => answer(a) - answer(b))
    .slice(0, most)
    .map((get) => {
      const { attempt, index } = get;
      const from = answer(get);
      const to = Math.min(attempt.waitedUntil(index), attempt.get(index, Field.aborted));
      const keys = log.keysByLock()[index];
      const blockers = obstacles(get, from, to, runLog.alive(from, to)).map((obstacle): Blocker => {
        const party = obstacle.log.party(obstacle.attempt, obstacle.index);
        const sameKey = party.keys.some((key) => keys.includes(key));
        return { ...party, role: obstacle.role, from: obstacle.from, to: orNull(obstacle.to), sameKey };
      });
      return {
        attempt: log.attempts.indexOf(attempt) + 1,
        keys,
        mode: modeName(attempt.mode(index)),
        lockAgent: lockAgentAt(attempt.place(index)),
        entry: entryOf(attempt.place(index)),
        from,
        to: orNull(to),
        ending: endingOf(get),
        blockers: blockers.sort((a, b) => a.from - b.from),
      };
    });
}

/** The shortest ring of waits through a transaction at a cycle, if there is one. */
export function deadlockAt(start: TransactionLog, cycle: number, runLog: RunLog): TxnRef[] | undefined {
  // One that has aborted will let go of its locks by itself.
  const logs = runLog.alive(cycle, cycle).filter((log) => log.attemptAt(cycle).abortedAt >= cycle);
  const awaited = (log: TransactionLog): TransactionLog[] =>
    claimsOf(log, log.attemptAt(cycle))
      .filter(({ attempt, index }) => attempt.get(index, Field.waiting) <= cycle && attempt.waitedUntil(index) > cycle)
      .flatMap((get) =>
        obstacles(get, cycle, cycle, logs)
          .filter(
            ({ role, attempt, index }) =>
              role === 'owner' || !compatible(attempt.mode(index), get.attempt.mode(get.index)),
          )
          .map((obstacle) => obstacle.log),
      );
  // A map visits what is added while it is being walked, so this is a breadth-first search.
  const paths = new Map([[start, [start.ref]]]);
  for (const [log, path] of paths) {
    for (const next of awaited(log)) {
      if (next === start) return path;
      if (!paths.has(next)) paths.set(next, [...path, next.ref]);
    }
  }
  return undefined;
}
