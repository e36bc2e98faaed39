import { lockAgentAt } from '../../protocol/actor-names.js';
import { nodeOf } from '../../protocol/address.js';
import { modeName } from '../../protocol/modes.js';
import type { Settings } from '../../protocol/settings.js';
import { cycleAtAgent, type Exchange, isAccess } from '../api.js';
import { type Attempt, Field, NOT_YET, orNull } from '../replay/transaction-log.js';

const HOPS = [
  ['get', Field.getSent, Field.getServed],
  ['waiting', Field.waiting, Field.waitingReceived],
  ['aborted', Field.aborted, Field.abortedReceived],
  ['granted', Field.granted, Field.grantedReceived],
  ['release', Field.releaseSent, Field.releaseServed],
  ['released', Field.released, Field.releasedReceived],
] as const;

/** The lines of one attempt's sequence diagram. */
export function exchangesOf(settings: Settings, attempt: Attempt): Exchange[] {
  const keys = attempt.log.keysByLock();
  const outOfOrder = new Set(attempt.outOfOrder);
  const exchange = (kind: Exchange['kind'], index: number, from: number, to: number): Exchange => ({
    kind,
    from,
    to: orNull(to),
    mode: modeName(attempt.mode(index)),
    keys: keys[index],
    lockAgent: lockAgentAt(settings, attempt.place(index)),
    outOfOrder: kind === 'granted' && outOfOrder.has(index),
    node: nodeOf(attempt.place(index)),
    trip: isAccess(kind) ? null : attempt.tripOf(kind, index),
  });

  const exchanges = attempt.accesses.map(({ write, index, cycle, doneAt }) =>
    exchange(write ? 'write' : 'read', index, cycle, doneAt),
  );
  for (const { node, cycle, doneAt } of attempt.logWrites)
    exchanges.push({ ...exchange('log', 0, cycle, doneAt), keys: [], lockAgent: '', node });
  for (const { step, message, cycle } of attempt.twoPhase) {
    if (step !== 'sent') continue;
    const { kind, index } = message;
    const taken = attempt.twoPhase.find(
      (other) => other.step === 'taken' && other.message.kind === kind && other.message.index === index,
    );
    const written = 'writes' in message ? [...new Set(message.writes)].flatMap((lock) => keys[lock]) : [];
    exchanges.push({ ...exchange(kind, index, cycle, taken?.cycle ?? NOT_YET), keys: written });
  }
  for (let index = 0; index < attempt.gets; index++) {
    for (const [hop, tail, head] of HOPS) {
      const kind = hop === 'release' && attempt.abortedAt !== NOT_YET ? 'abortRelease' : hop;
      const from = attempt.get(index, tail);
      if (from !== NOT_YET) exchanges.push(exchange(kind, index, from, attempt.get(index, head)));
    }
  }
  return exchanges.sort((a, b) => cycleAtAgent(a) - cycleAtAgent(b));
}
