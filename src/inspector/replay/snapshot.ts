import type { Server } from '../../actors/units/baseline/server.js';
import type { LockAgent } from '../../actors/units/lock-agent.js';
import type { ActorHandle } from '../../actors/wiring/actor-handle.js';
import { copyOf } from '../../actors/wiring/actor-registry.js';
import { type Place, placeAt } from '../../protocol/address.js';
import type { Outcome } from '../../protocol/life-cycle.js';
import type { LockRef, Message } from '../../protocol/messages.js';
import type { Mode } from '../../protocol/modes.js';
import { sum } from '../../protocol/sum.js';
import type { Move } from '../api.js';
import { type NetworkSnapshot, networkSnapshotOf } from './network-snapshot.js';
import type { Replay } from './replay.js';

export type Registers = Readonly<Record<string, unknown>>;

export interface ActorSnapshot {
  readonly state: string;
  readonly registers: Registers;
  /** The registers before the latest transition, where that was recorded. */
  readonly earlier: Registers;
  readonly latest: Move | null;
}

export interface EntrySnapshot {
  readonly mode: Mode;
  readonly owners: number;
  readonly waiters: readonly LockRef[];
  readonly age: number | undefined;
  /** A server knows its owners, where a Lock Agent only counts them. */
  readonly ownerLocks?: readonly LockRef[];
}

/** A range of a list that later snapshots of the queue share and add to, since a receive buffer can be deep. */
export interface QueueSnapshot {
  readonly messages: Message[];
  readonly from: number;
  readonly to: number;
}

const queueSnapshot = (messages: Message[]): QueueSnapshot => ({ messages, from: 0, to: messages.length });

export function withMessage({ messages, from, to }: QueueSnapshot, message: Message): QueueSnapshot {
  if (from > to - from) return queueSnapshot([...messages.slice(from), message]);
  return { messages, from, to: messages.push(message) };
}

/** All that the page can show of the hardware at one moment. Values are replaced, never changed. */
export interface Snapshot extends NetworkSnapshot {
  readonly actors: Map<string, ActorSnapshot>;
  readonly queues: Map<string, QueueSnapshot>;
  /** Only the entries that are in use. */
  readonly entries: Map<Place, EntrySnapshot>;
  readonly ended: Map<Outcome, number>;
}

export const isMessage = (value: unknown): value is Message =>
  value instanceof Object && 'place' in value && 'kind' in value;

export function actorSnapshot({ actor }: ActorHandle, latest: Move | null, earlier?: Registers): ActorSnapshot {
  const registers = copyOf(actor.registers);
  return { state: actor.state, registers, earlier: earlier ?? registers, latest };
}

export function entrySnapshot({ table, waiters }: LockAgent, entry: number): EntrySnapshot | undefined {
  if (table.isIdle(entry)) return undefined;
  const age = table.keepsAges ? table.age(entry) : undefined;
  return { mode: table.mode(entry), owners: table.owners(entry), waiters: waiters.chain(table.head(entry)), age };
}

export function serverEntrySnapshot({ table }: Server, place: Place): EntrySnapshot | undefined {
  if (table.isIdle(place)) return undefined;
  const { mode, owners, waiters } = table.at(place);
  return { mode, owners: owners.length, waiters: [...waiters], age: undefined, ownerLocks: owners };
}

/** Reads the snapshot from the hardware's own registers, queues and tables. */
export function snapshotOf({ accelerator, settings, latest }: Replay): Snapshot {
  const snapshot: Snapshot = {
    ...networkSnapshotOf(settings, accelerator.nodes),
    actors: new Map(),
    queues: new Map(),
    entries: new Map(),
    ended: new Map(),
  };
  for (const handle of accelerator.handles) {
    const move = latest.get(handle.id);
    snapshot.actors.set(handle.id, actorSnapshot(handle, move?.step ? { ...move } : null));
  }
  for (const queue of accelerator.queues()) {
    snapshot.queues.set(queue.name, queueSnapshot(queue.contents().map((message) => ({ ...message }))));
  }
  for (const { node, channel, lockAgents } of accelerator.channels) {
    for (const [n, lockAgent] of lockAgents.entries()) {
      for (const entry of lockAgent.table.liveEntries()) {
        snapshot.entries.set(placeAt(channel, n, entry, node), entrySnapshot(lockAgent, entry) as EntrySnapshot);
      }
    }
  }
  for (const server of accelerator.nodes.flatMap(({ baseline }) => baseline?.servers ?? [])) {
    for (const { place } of server.table.liveEntries())
      snapshot.entries.set(place, serverEntrySnapshot(server, place) as EntrySnapshot);
  }
  for (const outcome of ['committed', 'timedOut', 'denied'] as const) {
    snapshot.ended.set(outcome, sum(accelerator.txnUnits.map(({ counters }) => counters[outcome])));
  }
  return snapshot;
}
