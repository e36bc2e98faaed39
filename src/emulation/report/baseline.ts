import type { BaselineResult, ClientPhase } from '../../analysis/baseline.js';
import { duration, grouped, percent, plural } from '../../analysis/format.js';
import type { Settings } from '../../protocol/settings.js';
import { paragraph, row } from './layout.js';
import type { Reported } from './reported.js';

const PHASE_TITLES: Record<ClientPhase, string> = {
  beginning: 'beginning',
  locking: 'locking',
  thinking: 'thinking',
  data: 'data',
  voting: 'voting',
  ending: 'ending',
  backingOff: 'backing off',
};

export function baselineTitle({ nodes, txnAgents, channels, lockAgents }: Settings): string {
  const units = `${plural(txnAgents, 'client')} and ${plural(channels * lockAgents, 'server')}`;
  return `as the CPU baseline, ${units}${nodes > 1 ? ' a node' : ''},`;
}

function placement({ keysPerPartition, trace, workload, mapping }: Settings): string {
  if (typeof keysPerPartition !== 'number')
    return `keys placed by ${mapping === 'hash' ? 'a hash' : 'their remainder'}`;
  const text = trace.length > 0 || workload !== 'tpcc' ? ', text keys by a hash' : '';
  return `partitions of ${plural(keysPerPartition, 'key')}${text}`;
}

/** What the report says of clients and servers, instead of the stages of the accelerator. */
export function baselineLines({ config, result }: Reported): string[] {
  const time = (cycles: number): string => duration(cycles, config.clockMHz);
  const { cyclesPerTxn, splitCycles, blockedCycles, serversPerTxn } = result.baseline as BaselineResult;
  const phases = (Object.entries(splitCycles) as [ClientPhase, number][])
    .filter(([, cycles]) => cycles > 0)
    .map(([phase, cycles]) => {
      const blocked = phase === 'locking' && blockedCycles > 0 ? ` (${time(blockedCycles)} of it held up)` : '';
      return `${PHASE_TITLES[phase]} ${time(cycles)}${blocked}`;
    });
  const busiest = result.lockAgents.reduce((most, other) => (other.busy > most.busy ? other : most));
  const reach = `a transaction uses ${serversPerTxn.toFixed(2)}, and ${percent(result.distribution?.votingShare ?? 0, 1)} need a vote`;
  const delay =
    config.nodes > 1 && config.cpuSendDelayNs > 0 ? `; senders spin for ${grouped(config.cpuSendDelayNs)} ns` : '';
  return [
    ...paragraph('Clients', `${time(cyclesPerTxn)} for a transaction${phases.length > 0 ? ':' : ''}`),
    ...row('', phases, ', '),
    ...paragraph(
      'Servers',
      `${reach}; the busiest, ${busiest.name}, is busy ${percent(busiest.busy)}${config.nodes > 1 ? delay : `; ${placement(config)}`}`,
    ),
  ];
}
