import { homeOf } from '../../protocol/design-name.js';
import type { Settings } from '../../protocol/settings.js';
import { times } from '../../protocol/times.js';
import type { ClusterView } from '../api.js';
import type { PacketSnapshot } from '../replay/network-snapshot.js';
import type { Position } from '../replay/seeker.js';
import type { Occupants } from './occupants.js';

/** More could not be told apart, nor drawn quickly. */
const MOST_PACKETS = 600;

function packetsInFlight({ snapshot, cycle }: Position, node: number): PacketSnapshot[] {
  const elsewhere = ({ from, to }: PacketSnapshot): number => Number(from !== node && to !== node);
  return [...snapshot.packets]
    .filter(([, { arrivesAt }]) => arrivesAt > cycle)
    .sort(
      ([first, a], [second, b]) =>
        elsewhere(a) - elsewhere(b) || a.from - b.from || a.to - b.to || a.arrivesAt - b.arrivesAt || first - second,
    )
    .map(([, packet]) => packet);
}

/** All the nodes in outline, and the network as one of them sees it. */
export function clusterView(settings: Settings, position: Position, occupants: Occupants, node: number): ClusterView {
  const { snapshot, cycle } = position;
  const slots = times(settings.nodes, (): Record<string, number> => ({}));
  for (const log of occupants.logs.values()) {
    const counts = slots[homeOf(settings, log.ref.agent)];
    const state = log.states.findLast(({ from }) => from <= cycle)?.state ?? 'loading';
    counts[state] = (counts[state] ?? 0) + 1;
  }
  const packets = packetsInFlight(position, node);
  return {
    slots,
    packetsInFlight: packets.length,
    packets: packets
      .slice(0, MOST_PACKETS)
      .map(({ first, ...packet }) => ({ ...packet, txn: occupants.of(first)?.ref ?? null })),
    batches: [...snapshot.batches[node]].sort(([a], [b]) => a - b).map(([, batch]) => batch),
    prepared: (snapshot.prepared.get(node) ?? []).flatMap(({ items, ...slot }) => {
      const txn = occupants.of(slot)?.ref;
      return txn ? { txn, items } : [];
    }),
  };
}
