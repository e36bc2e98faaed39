import type { Node } from '../../actors/units/node.js';
import type { Batches } from '../../interconnect/network/batches.js';
import type { PreparedTable } from '../../memory/remote-memory.js';
import { nodeOf } from '../../protocol/address.js';
import { type Design, homeOf } from '../../protocol/design-name.js';
import type { Message } from '../../protocol/messages.js';
import type { InSlot } from '../../protocol/observed.js';
import type { Packet } from '../../protocol/packet.js';
import type { BatchView, ClusterView, PacketView } from '../api.js';

export type PacketSnapshot = Omit<PacketView, 'txn'> & { readonly first: InSlot };
export type BatchSnapshot = ClusterView['batches'][number];

export interface NetworkSnapshot {
  /** By rising numbers. One that has arrived may stay for a while. */
  readonly packets: Map<number, PacketSnapshot>;
  /** For each node, the batches that are not empty. */
  readonly batches: readonly Map<number, BatchSnapshot>[];
  /** By node. */
  readonly prepared: Map<number, ReturnType<PreparedTable['list']>>;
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

export function batchSnapshot(
  design: Design,
  node: number,
  batches: Batches,
  batch: number,
): BatchSnapshot | undefined {
  const { messages, expiresAt } = batches.at(batch);
  if (messages.length === 0) return undefined;
  const { type, place, agent } = messages[0];
  return { ...batchView(node, type === 'request' ? nodeOf(place) : homeOf(design, agent), messages), expiresAt };
}

export function networkSnapshotOf(design: Design, nodes: readonly Node[]): NetworkSnapshot {
  const ports = nodes.flatMap(({ port }) => port ?? []);
  return {
    packets: new Map(ports.flatMap(({ receiving }) => receiving.onTheWire.map(packetSnapshot)).entries()),
    batches: ports.map(({ batches }, node) => {
      const open = new Set(batches.waiting().map((message) => batches.of(message)));
      return new Map([...open].map((batch) => [batch, batchSnapshot(design, node, batches, batch) as BatchSnapshot]));
    }),
    prepared: new Map(nodes.map(({ network }, node) => [node, network?.remoteAgent.prepared.list() ?? []])),
  };
}
