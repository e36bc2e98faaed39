import type { LockAgentRegisters } from '../../machines/lock-agent.js';
import { lockAgentAt, ONE_NODE, slotName } from '../../protocol/actor-names.js';
import { entryOf, type Place } from '../../protocol/address.js';
import { MAX_AGENTS } from '../../protocol/limits.js';
import type { LockRef } from '../../protocol/messages.js';
import { modeName } from '../../protocol/modes.js';
import type { EntryView, Frame, Party } from '../api.js';
import type { Position } from '../replay/seeker.js';
import type { ActorSnapshot, EntrySnapshot } from '../replay/snapshot.js';
import { Field, type TransactionLog } from '../replay/transaction-log.js';

/** In these states a Lock Agent has written the entry, but has not responded yet. */
const DECIDED = ['deleteWaiter', 'respond', 'stalled'];

type Occupants = ReadonlyMap<string, TransactionLog>;

function partyOf({ agent, slot, index }: LockRef, occupants: Occupants, cycle: number): Party {
  const log = occupants.get(slotName(ONE_NODE, agent, slot)) as TransactionLog;
  return log.attemptAt(cycle).party(index);
}

/** The table holds only a count, so the owners' names come from the responses that they got. */
function ownersByPlace(
  places: readonly Place[],
  { snapshot, cycle }: Position,
  occupants: Occupants,
): Map<Place, Party[]> {
  const owners = new Map(places.map((place): [Place, Party[]] => [place, []]));
  for (const log of occupants.values()) {
    const attempt = log.attemptAt(cycle);
    for (let index = 0; index < attempt.gets; index++) {
      const place = attempt.place(index);
      const parties = owners.get(place);
      if (!parties) continue;
      const { state, registers } = snapshot.actors.get(lockAgentAt(ONE_NODE, place)) as ActorSnapshot;
      const { request, answer } = registers as Partial<LockAgentRegisters>;
      const inHand =
        request?.place === place &&
        request.index === index &&
        request.agent === log.ref.agent &&
        request.slot === log.ref.slot;
      const owns =
        inHand && DECIDED.includes(state)
          ? answer === 'granted' || answer === 'aborted'
          : attempt.ownedFrom(index) <= cycle && attempt.get(index, Field.released) > cycle;
      if (owns) parties.push(attempt.party(index));
    }
  }
  return owners;
}

/** The live entries of all tables, or of one Lock Agent's: those with waiters first, then the most shared. */
export function lockView(
  position: Position,
  occupants: Occupants,
  lockAgent: string | undefined,
  most: number,
): Frame['locks'] {
  const live = [...position.snapshot.entries].filter(
    ([place]) => !lockAgent || lockAgentAt(ONE_NODE, place) === lockAgent,
  );
  const shown = live
    .sort(([placeA, a], [placeB, b]) => b.waiters.length - a.waiters.length || b.owners - a.owners || placeA - placeB)
    .slice(0, most);
  const owners = ownersByPlace(
    shown.map(([place]) => place),
    position,
    occupants,
  );
  const view = ([place, entry]: [Place, EntrySnapshot]): EntryView => ({
    lockAgent: lockAgentAt(ONE_NODE, place),
    entry: entryOf(place),
    mode: modeName(entry.mode),
    ownerCount: entry.owners,
    owners: owners.get(place) ?? [],
    waiters: entry.waiters.map((waiter) => partyOf(waiter, occupants, position.cycle)),
    // An age is the cycle of the begin, with the agent's number in its low bits.
    oldestBegan: entry.age === undefined ? null : Math.floor(entry.age / MAX_AGENTS),
  });
  const waiters = live.reduce((sum, [, entry]) => sum + entry.waiters.length, 0);
  return { live: live.length, waiters, entries: shown.map(view) };
}
