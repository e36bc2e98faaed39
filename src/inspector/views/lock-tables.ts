import { Field } from '../../analysis/tracking/transaction-log.js';
import type { LockAgentRegisters } from '../../machines/lock-agent.js';
import { lockAgentAt } from '../../protocol/actor-names.js';
import { nodeOf, type Place, wholeEntryOf } from '../../protocol/address.js';
import { MAX_AGENTS } from '../../protocol/limits.js';
import type { LockRef } from '../../protocol/messages.js';
import { modeName } from '../../protocol/modes.js';
import { policyOf } from '../../protocol/policy.js';
import type { Settings } from '../../protocol/settings.js';
import { sum } from '../../protocol/sum.js';
import { type EntryView, type Frame, MOST_LISTED_NODES, type Party } from '../api.js';
import type { Position } from '../replay/seeker.js';
import type { ActorSnapshot, EntrySnapshot } from '../replay/snapshot.js';
import type { Occupants } from './occupants.js';
import { partyOf } from './party.js';

/** In these states a Lock Agent has written the entry, but has not responded yet. */
const DECIDED = ['deleteWaiter', 'respond', 'stalled'];

/** The table holds only a count, so the owners' names come from the responses that they got. */
function ownersByPlace(
  settings: Settings,
  places: readonly Place[],
  { snapshot, cycle }: Position,
  occupants: Occupants,
): Map<Place, Party[]> {
  const owners = new Map(places.map((place): [Place, Party[]] => [place, []]));
  for (const log of occupants.logs.values()) {
    const attempt = log.attemptAt(cycle);
    for (let index = 0; index < attempt.gets; index++) {
      const place = attempt.place(index);
      const parties = owners.get(place);
      if (!parties) continue;
      const { state, registers } = snapshot.actors.get(lockAgentAt(settings, place)) as ActorSnapshot;
      const { request, answer } = registers as Partial<LockAgentRegisters>;
      const inHand =
        request?.place === place &&
        request.index === index &&
        request.agent === log.ref.agent &&
        request.slot === log.ref.slot;
      const owns =
        inHand && !request.upgrade && DECIDED.includes(state)
          ? answer === 'granted' || answer === 'aborted'
          : attempt.ownedFrom(index) <= cycle && attempt.get(index, Field.released) > cycle;
      if (owns) parties.push(partyOf(attempt, attempt.heldRow(index, cycle)));
    }
  }
  return owners;
}

function oldestBegan(settings: Settings, { age }: EntrySnapshot, parties: readonly Party[]): number | null {
  if (policyOf(settings).ages !== 'oldest') return null;
  const { nodes } = settings;
  // A Lock Agent's age is the begin cycle, with the agent's number in the low bits. A server keeps no age, so we search.
  return age === undefined ? Math.min(...parties.map(({ txn }) => txn.begin)) : Math.floor(age / (MAX_AGENTS * nodes));
}

export function entryViews(
  settings: Settings,
  position: Position,
  occupants: Occupants,
  entries: readonly [Place, EntrySnapshot][],
): EntryView[] {
  const counted = entries.flatMap(([place, { ownerLocks }]) => (ownerLocks ? [] : place));
  const owners = ownersByPlace(settings, counted, position, occupants);
  const party = (lock: LockRef): Party | [] => {
    const log = occupants.of(lock);
    if (!log) return [];
    const attempt = log.attemptAt(position.cycle);
    return partyOf(attempt, lock.upgrade ? attempt.rowOf(lock) : attempt.heldRow(lock.index, position.cycle));
  };
  const view = ([place, entry]: [Place, EntrySnapshot]): EntryView => {
    const named = entry.ownerLocks?.flatMap(party) ?? owners.get(place) ?? [];
    const waiters = entry.waiters.flatMap(party);
    return {
      lockAgent: lockAgentAt(settings, place),
      entry: wholeEntryOf(place),
      mode: modeName(entry.mode),
      ownerCount: entry.owners,
      owners: named,
      waiters,
      oldestBegan: oldestBegan(settings, entry, [...named, ...waiters]),
    };
  };
  return entries.map(view);
}

/** The live entries of all tables, of one node's, or of one Lock Agent's: those with waiters first, then the most shared. */
export function lockView(
  settings: Settings,
  position: Position,
  occupants: Occupants,
  { node, table, most }: { node: number; table: string | undefined; most: number },
): Frame['locks'] {
  const live = [...position.snapshot.entries].filter(([place]) =>
    table ? lockAgentAt(settings, place) === table : settings.nodes <= MOST_LISTED_NODES || nodeOf(place) === node,
  );
  const shown = live
    .sort(([placeA, a], [placeB, b]) => b.waiters.length - a.waiters.length || b.owners - a.owners || placeA - placeB)
    .slice(0, most);
  const waiters = sum(live.map(([, entry]) => entry.waiters.length));
  return { live: live.length, waiters, entries: entryViews(settings, position, occupants, shown) };
}
