import type { Server } from '../../actors/units/baseline/server.js';
import type { LockAgent } from '../../actors/units/lock-agent.js';
import type { ActorHandle } from '../../actors/wiring/actor-handle.js';
import { copyOf } from '../../actors/wiring/actor-registry.js';
import type { Batches } from '../../interconnect/network/batches.js';
import type { PreparedTable } from '../../memory/remote-memory.js';
import { nodeOf, type Place } from '../../protocol/address.js';
import { type Design, homeOf } from '../../protocol/design-name.js';
import type { AbortCause, Outcome } from '../../protocol/life-cycle.js';
import type { LockRef, Message } from '../../protocol/messages.js';
import type { Mode } from '../../protocol/modes.js';
import type { InSlot } from '../../protocol/observed.js';
import type { Packet } from '../../protocol/packet.js';
import type { BatchView, ClusterView, Move, PacketView } from '../api.js';

export type Registers = Readonly<Record<string, unknown>>;
export type PacketSnapshot = Omit<PacketView, 'txn'> & { readonly first: InSlot };
type Batch = ReturnType<Batches['at']>;
type BatchSnapshot = ClusterView['batches'][number];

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

/** A queue's contents, as a range of a list that later snapshots share and extend. A deep buffer would be slow to copy. */
export interface QueueSnapshot {
  readonly messages: Message[];
  readonly from: number;
  readonly to: number;
}

export const queueSnapshot = (messages: Message[]): QueueSnapshot => ({ messages, from: 0, to: messages.length });

export function withMessage({ messages, from, to }: QueueSnapshot, message: Message): QueueSnapshot {
  if (from > to - from) return queueSnapshot([...messages.slice(from), message]);
  return { messages, from, to: messages.push(message) };
}

/** All that the page can show of the hardware at one moment. Values are replaced, never changed. */
export class Snapshot {
  readonly actors = new Map<string, ActorSnapshot>();
  readonly queues = new Map<string, QueueSnapshot>();
  /** Only the entries that are in use. */
  readonly entries = new Map<Place, EntrySnapshot>();
  readonly ended = new Map<Outcome, number>();
  readonly aborts = new Map<AbortCause, number>();
  /** Packets are numbered in the order in which they are recorded. One that has arrived may stay here for a while. */
  readonly packets = new Map<number, PacketSnapshot>();
  /** For each node, the batches that are not empty. */
  readonly batches: Map<number, BatchSnapshot>[] = [];
  /** By node. */
  readonly prepared = new Map<number, ReturnType<PreparedTable['list']>>();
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

function batchView(from: number, to: number, messages: readonly Message[]): BatchView {
  const kinds: Partial<Record<Message['kind'], number>> = {};
  for (const { kind } of messages) kinds[kind] = (kinds[kind] ?? 0) + 1;
  return { from, to, lane: messages[0].type, size: messages.length, kinds };
}

export function packetSnapshot({ from, to, messages, bytes, arrivesAt }: Packet): PacketSnapshot {
  const { agent, slot } = messages[0];
  return { ...batchView(from, to, messages), bytes, arrivesAt, first: { agent, slot } };
}

export function batchSnapshot(design: Design, node: number, { messages, expiresAt }: Batch): BatchSnapshot | undefined {
  if (messages.length === 0) return undefined;
  const { type, place, agent } = messages[0];
  return { ...batchView(node, type === 'request' ? nodeOf(place) : homeOf(design, agent), messages), expiresAt };
}
