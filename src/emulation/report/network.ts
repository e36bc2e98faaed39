import { duration, grouped, percent, plural } from '../../analysis/format.js';
import { NETWORK_UNIT_TITLES, type NetworkResult } from '../../analysis/network.js';
import { networkTiming } from '../../protocol/network.js';
import { platformOf } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import { cyclesOf } from '../../protocol/timing.js';
import { paragraph, row } from './layout.js';
import { PLATFORM_REPORTS } from './platform-report.js';
import type { Reported } from './reported.js';

function placement({ keysPerPartition, trace }: Settings): string {
  if (typeof keysPerPartition !== 'number') return 'keys placed by a hash';
  return `partitions of ${plural(keysPerPartition, 'key')}${trace.length > 0 ? ', text keys by a hash' : ''}`;
}

function busiest({ nodes, busiestPort: { node, direction, busy } }: NetworkResult): string[] {
  const agents = nodes.map(({ remoteAgent }) => remoteAgent);
  const most = Math.max(...agents);
  const remoteAgent = `${NETWORK_UNIT_TITLES.remoteAgent} of node ${agents.indexOf(most)} ${percent(most)}`;
  return [`${direction} port of node ${node} ${percent(busy, 1)}`, ...(most > 0 ? [remoteAgent] : [])];
}

/** What the report says of several nodes. */
export function networkLines({ config, result: { distribution, network } }: Reported): string[] {
  if (!network || !distribution) return [];
  const time = (cycles: number): string => duration(cycles, config.clockMHz);
  const { remoteLockShare, nodesPerTxn, votingShare } = distribution;
  const { packets, messages, bytes, messageCycles: way, waitCycles: waits } = network;
  const { networkLatencyNs, networkGbps, latencyCycles } = networkTiming(config);
  const raised =
    latencyCycles > cyclesOf(networkLatencyNs, config.clockMHz) ? ` (raised to ${latencyCycles} cycles)` : '';
  const mayVote = platformOf(config).votingStates(config).length > 0;
  const votes = mayVote ? `${percent(votingShare, 1)} need a vote` : 'one-phase commit';
  const traffic = `${plural(messages, 'message')} in ${plural(packets, 'packet')}, ${grouped(bytes)} bytes`;
  return [
    ...paragraph(
      'Nodes',
      `${percent(remoteLockShare, 2)} of locks remote, ${nodesPerTxn.toFixed(2)} nodes a transaction, ${votes}; ${placement(config)}`,
    ),
    ...paragraph(
      'Network',
      `${config.network}, ${PLATFORM_REPORTS[config.platform].latency} ${grouped(networkLatencyNs)} ns${raised} and ${networkGbps} Gb/s: ${traffic}`,
    ),
    ...(messages === 0
      ? []
      : [
          ...row(
            '  a message',
            [
              `${time(way.batch)} in a batch`,
              `${time(way.wire)} on the wire`,
              `${time(way.sendingPort + way.receivingPort)} in ports`,
            ],
            ', ',
          ),
          ...row(
            '  a txn',
            [
              `awaits remote grants and releases for ${time(waits.grants + waits.releases)}`,
              ...(mayVote ? [`votes for ${time(waits.votes)}`] : []),
            ],
            ', ',
          ),
          ...row('  busiest', busiest(network), ', '),
        ]),
  ];
}
