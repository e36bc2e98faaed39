import { duration, grouped, millions, percent, plural } from '../../analysis/format.js';
import type { Result } from '../../analysis/result.js';
import type { Run } from '../../emulation/emulate.js';
import { printable } from '../../files/printable.js';
import { designName } from '../../protocol/design-name.js';
import { STAGE_TITLES, STAGES } from '../../protocol/life-cycle.js';
import type { Settings } from '../../protocol/settings.js';
import { paragraph, row } from '../shared/report-layout.js';
import { readingLines } from '../shared/trace-reading.js';

const BAR_WIDTH = 20;
const MOST_LOCK_AGENTS_LISTED = 16;

function workloadName({ trace, workload, seed }: Settings): string {
  if (trace.length === 0) return `${workload === 'tpcc' ? 'TPC-C' : 'YCSB'}, seed ${seed}`;
  return trace.length === 1 ? printable(trace[0]) : `${trace.length} traces`;
}

function stageLines({ stages }: Result): string[] {
  return STAGES.flatMap((stage, n) => {
    const { busy, stalled } = stages[stage];
    const bar = '█'.repeat(Math.round(busy * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    const stall = stalled >= 0.005 ? `, stalled ${percent(stalled)}` : '';
    return row(n === 0 ? 'Busy' : '', [`${STAGE_TITLES[stage].padEnd(20)}${bar} ${percent(busy).padStart(4)}${stall}`]);
  });
}

function lockAgentLines({ lockAgents }: Result): string[] {
  const title = 'Lock Agents'.padEnd(19);
  if (lockAgents.length <= MOST_LOCK_AGENTS_LISTED) {
    return row('', [title, ...lockAgents.map(({ busy }) => percent(busy))], ' ');
  }
  const sorted = lockAgents.toSorted((a, b) => a.busy - b.busy);
  const most = sorted[sorted.length - 1];
  return row('', [`${title} ${percent(sorted[0].busy)} to ${percent(most.busy)} (${most.name}); --json lists all`]);
}

function inputLines({ input, attempts, txns }: Result): string[] {
  const parts = [
    `${plural(input.txns, 'transaction')} with ${plural(input.locks, 'lock request')}`,
    ...(input.mergedLocks > 0 ? [`${grouped(input.mergedLocks)} merged`] : []),
    ...(input.skippedTxns > 0 ? [`${plural(input.skippedTxns, 'transaction')} left out`] : []),
    ...(attempts.total > txns.total ? [`${grouped(attempts.total)} attempts`] : []),
  ];
  return paragraph('Workload', parts.join('; '));
}

/** The report of one run, on one screen. */
export function runReport({ config, result, reading, host }: Run, extraLines: readonly string[]): string {
  const { txns, locks, latencyCycles } = result;
  const time = (cycles: number): string => duration(cycles, config.clockMHz);
  const platform = config.platform === 'cpu' ? 'as a software lock server' : `at ${config.clockMHz} MHz`;
  const percentiles = (['p50', 'p90', 'p99', 'max'] as const).map((key) => `${key} ${time(latencyCycles[key])}`);
  return [
    `${designName(config)} ${platform} on ${workloadName(config)}: ${grouped(result.cycles)} cycles, ${time(result.cycles)}`,
    ...inputLines(result),
    ...(reading ? readingLines(reading) : []),
    ...row('Throughput', [`${grouped(result.txnPerSecond)} txn/s, ${millions(result.locksPerSecond)} lock/s`]),
    ...row(
      '  by agent',
      result.agents.map(({ txnPerSecond }) => grouped(txnPerSecond)),
    ),
    ...row('Aborts', [
      `${percent(result.abortRate, 2)}: ${grouped(txns.timedOut)} timed out, ${grouped(txns.denied)} denied, ` +
        `${grouped(txns.committed)} committed`,
    ]),
    ...row('Latency', txns.committed > 0 ? percentiles : ['nothing committed']),
    ...row('Locks', [
      `${plural(locks.gets, 'Get')}: ${grouped(locks.waited)} waited, ${grouped(locks.denied)} denied, ` +
        `${grouped(locks.outOfOrder)} granted out of order`,
    ]),
    ...stageLines(result),
    ...lockAgentLines(result),
    ...paragraph('Bottleneck', result.bottleneck.text),
    ...extraLines,
    ...row('Emulated', [
      `in ${host.wallSeconds.toFixed(1)} s, ${host.engine} engine, ${plural(host.threads, 'thread')}, digest ${result.digest}`,
    ]),
  ].join('\n');
}
