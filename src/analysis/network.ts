import type { NetworkCounts } from '../actors/probes/network-tally.js';
import type { Readout } from '../actors/units/accelerator.js';
import type { NetworkReadout } from '../actors/units/network-interface.js';
import { mapValues } from '../protocol/collections.js';
import { VOTING_STATES } from '../protocol/life-cycle.js';
import { networkTiming } from '../protocol/network.js';
import type { Settings } from '../protocol/settings.js';
import { sum } from '../protocol/sum.js';

/** How far the transactions reach, each counted once however many attempts it took. */
export interface Distribution {
  /** The share of all locks that live on another node than their transaction. */
  readonly remoteLockShare: number;
  /** The share of transactions that need a vote to commit. */
  readonly votingShare: number;
  /** The mean number of nodes that hold a transaction's locks. */
  readonly nodesPerTxn: number;
}

export const NETWORK_UNIT_TITLES = {
  sendingPort: 'sending port',
  receivingPort: 'receiving port',
  packetSender: 'Packet Sender',
  packetReceiver: 'Packet Receiver',
  remoteAgent: 'Remote Agent',
  coordinator: 'Coordinator',
} as const;

export type NetworkUnit = keyof typeof NETWORK_UNIT_TITLES;

export interface NetworkResult {
  readonly packets: number;
  readonly messages: number;
  /** With all overhead. */
  readonly bytes: number;
  /** The mean cycles of a message in each place. `wire` is the network's latency and what a user's operators add, but no jitter. */
  readonly messageCycles: Readonly<Record<'batch' | 'sendingPort' | 'wire' | 'receivingPort', number>>;
  /** The mean cycles of a transaction in which it waits for other nodes and not for a lock. */
  readonly waitCycles: Readonly<Record<'grants' | 'votes' | 'releases', number>>;
  readonly noVotes: number;
  /** The longest that a node's messages waited for credits, as a share of the run. */
  readonly withoutCredit: number;
  /** For each node, the share of the run in which each unit was busy; of its Coordinators, the busiest. */
  readonly nodes: readonly Readonly<Record<NetworkUnit, number>>[];
  readonly busiestPort: { readonly node: number; readonly direction: 'sending' | 'receiving'; readonly busy: number };
}

function tallied({ agents }: Readout, key: keyof NetworkCounts): number {
  return sum(agents.map(({ network }) => network?.[key] ?? 0));
}

const begunIn = ({ agents }: Readout): number => sum(agents.map(({ counters }) => counters.begun)) || 1;

export function distributionOf(readout: Readout): Distribution {
  return {
    remoteLockShare: tallied(readout, 'remoteLocks') / (tallied(readout, 'locks') || 1),
    votingShare: tallied(readout, 'voting') / begunIn(readout),
    nodesPerTxn: tallied(readout, 'nodes') / begunIn(readout),
  };
}

export function networkResultOf(settings: Settings, readout: Readout, cycles: number): NetworkResult {
  const { agents, networks } = readout;
  const total = (read: (port: NetworkReadout['port']) => number): number => sum(networks.map(({ port }) => read(port)));
  const messages = total((port) => port.messages);
  const perMessage = (place: keyof NetworkReadout['port']['messageCycles']): number =>
    total((port) => port.messageCycles[place]) / (messages || 1);
  const inVotes = sum(agents.flatMap(({ counters }) => VOTING_STATES.map((state) => counters.slotCycles[state])));
  const nodes = networks.map(({ node, port, remoteAgent }) => {
    const own = agents.slice(node * settings.txnAgents, (node + 1) * settings.txnAgents);
    const coordinator = Math.max(...own.map(({ network }) => network?.coordinatorCycles ?? 0));
    const busy = { ...port.busyCycles, remoteAgent: remoteAgent?.busyCycles ?? 0, coordinator };
    return mapValues(busy, (count) => count / (cycles || 1));
  });
  const ports = nodes.flatMap((busy, node) =>
    (['sending', 'receiving'] as const).map((direction) => ({ node, direction, busy: busy[`${direction}Port`] })),
  );
  return {
    packets: total((port) => port.packets),
    messages,
    bytes: total((port) => port.bytes),
    messageCycles: {
      batch: perMessage('batch'),
      sendingPort: perMessage('sendingPort'),
      wire: messages > 0 ? networkTiming(settings).latencyCycles + perMessage('ownOperators') : 0,
      receivingPort: perMessage('receivingPort'),
    },
    waitCycles: {
      grants: tallied(readout, 'grantCycles') / begunIn(readout),
      votes: inVotes / begunIn(readout),
      releases: tallied(readout, 'releaseCycles') / begunIn(readout),
    },
    noVotes: sum(agents.map(({ counters }) => counters.noVotes)),
    withoutCredit: Math.max(...networks.map(({ port }) => port.cyclesWithoutCredit)) / (cycles || 1),
    nodes,
    busiestPort: ports.reduce((best, port) => (port.busy > best.busy ? port : best)),
  };
}
