import { homeOf } from '../../protocol/design-name.js';
import type { Settings } from '../../protocol/settings.js';
import { times } from '../../protocol/times.js';
import type { ClusterView } from '../api.js';
import type { Position } from '../replay/seeker.js';
import type { PacketSnapshot } from '../replay/snapshot.js';
import type { Occupants } from './occupants.js';

/** More could not be told apart, nor drawn quickly. */
const MOST_PACKETS = 600;

function packetsInFlight({ snapshot, cycle }: Position): PacketSnapshot[] {
  return [...snapshot.packets]
    .filter(([, { arrivesAt }]) => arrivesAt > cycle)
    .sort(([first, a], [second, b]) => a.from - b.from || a.to - b.to || a.arrivesAt - b.arrivesAt || first - second)
    .map(([, packet]) => packet);
}

function evenSample<T>(all: readonly T[], most: number): T[] {
  const count = Math.min(all.length, most);
  return times(count, (n) => all[Math.floor((n * all.length) / count)]);
}

function packetsShown(packets: readonly PacketSnapshot[], node: number): PacketSnapshot[] {
  const isOwn = ({ from, to }: PacketSnapshot): boolean => from === node || to === node;
  const own = evenSample(packets.filter(isOwn), MOST_PACKETS);
  const others = packets.filter((packet) => !isOwn(packet));
  return [...own, ...evenSample(others, MOST_PACKETS - own.length)];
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
  const packets = packetsInFlight(position);
  return {
    slots,
    packetsInFlight: packets.length,
    packets: packetsShown(packets, node).map(({ first, ...packet }) => ({
      ...packet,
      txn: occupants.of(first)?.ref ?? null,
    })),
    batches: [...snapshot.batches[node]].sort(([a], [b]) => a - b).map(([, batch]) => batch),
    prepared: (snapshot.prepared.get(node) ?? []).flatMap(({ items, ...slot }) => {
      const txn = occupants.of(slot)?.ref;
      return txn ? { txn, items } : [];
    }),
  };
}
