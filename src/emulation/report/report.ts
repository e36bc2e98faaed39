import { costIfFpga } from '../../analysis/cost/cost.js';
import { duration, grouped, millions, percent, plural, rateText } from '../../analysis/format.js';
import type { Result } from '../../analysis/result.js';
import { printable } from '../../files/printable.js';
import { designName } from '../../protocol/design-name.js';
import { platformOf } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import { checkLines, machinesLines } from './check.js';
import { costLines } from './cost.js';
import { paragraph, row, wrapped } from './layout.js';
import { networkLines } from './network.js';
import { PLATFORM_REPORTS } from './platform-report.js';
import { readingLines } from './reading.js';
import type { Reported } from './reported.js';

/** Agents whose rates add up to this much more than the throughput have finished far apart. */
const FAR_APART = 1.1;

function workloadName({ trace, workload, seed, nodes, warehouses }: Settings): string {
  if (trace.length === 0 && workload === 'tpcc' && nodes > 1)
    return `TPC-C, ${plural(warehouses, 'warehouse')}, seed ${seed}`;
  if (trace.length === 0) return `${workload === 'tpcc' ? 'TPC-C' : 'YCSB'}, seed ${seed}`;
  return trace.length === 1 ? printable(trace[0]) : `${trace.length} traces`;
}

function throughputLines({ config, result }: Reported): string[] {
  const { overallTxnPerSecond, overallLocksPerSecond, txnPerSecond, agents, cycles, bottleneck } = result;
  const lines = paragraph(
    'Throughput',
    `${rateText(overallTxnPerSecond)} txn/s, ${millions(overallLocksPerSecond)} lock/s`,
  );
  if (txnPerSecond <= FAR_APART * overallTxnPerSecond || ['unevenWork', 'shortRun'].includes(bottleneck.kind))
    return lines;
  const first = percent(Math.min(...agents.map((agent) => agent.cycles).filter((own) => own > 0)) / cycles);
  return [
    ...lines,
    ...paragraph(
      '',
      `over the whole run; the first ${platformOf(config).words.shortAgent} is done after ${first} of it`,
    ),
  ];
}

function loadLines({ config, result: { load } }: Reported): string[] {
  if (!load) return [];
  const { offeredTxnPerSecond: offered, arrivedTxnPerSecond: arrived, meanWaitCycles } = load;
  const wait = `a mean wait of ${duration(meanWaitCycles, config.clockMHz)} to ${PLATFORM_REPORTS[config.platform].start}`;
  return paragraph('Load', `${rateText(offered)} txn/s offered, ${rateText(arrived)} arrived; ${wait}`);
}

function abortLines({ txns, abortRate }: Result): string[] {
  const outcomes = `${grouped(txns.timedOut)} timed out, ${grouped(txns.denied)} denied, ${grouped(txns.committed)} committed`;
  return paragraph('Aborts', `${percent(abortRate, 2)}: ${outcomes}`);
}

function inputLines({ input, attempts, txns }: Result): string[] {
  const parts = [
    `${plural(input.txns, 'transaction')} with ${plural(input.locks, 'lock request')}`,
    ...(input.mergedLocks > 0 ? [`${grouped(input.mergedLocks)} merged into others`] : []),
    ...(input.skippedTxns > 0 ? [`${plural(input.skippedTxns, 'transaction')} left out`] : []),
    ...(attempts.total > txns.total ? [`${grouped(attempts.total)} attempts`] : []),
  ];
  return paragraph('Workload', parts.join('; '));
}

/** Whose machines ran, the check, and the cost. */
export function closingLines({ config, machines, check }: Reported): string[] {
  const cost = costIfFpga(config);
  return [
    ...(machines ? machinesLines(machines) : []),
    ...(check ? checkLines(check, config.nodes) : []),
    ...(cost ? costLines(cost, config.nodes) : []),
  ];
}

/** The report of one run. An ordinary one fits a screen of 80 by 24. */
export function runReport(run: Reported, extraLines: readonly string[]): string {
  const { config, result, reading, host } = run;
  const { txns, locks, latencyCycles } = result;
  const time = (cycles: number): string => duration(cycles, config.clockMHz);
  const { title, unitLines } = PLATFORM_REPORTS[config.platform];
  const percentiles = (['p50', 'p90', 'p99', 'max'] as const).map((key) => `${key} ${time(latencyCycles[key])}`);
  const length = `${grouped(result.cycles)} cycles, ${time(result.cycles)}`;
  const outOfOrder =
    platformOf(config).stages.length === 0 ? '' : `, ${grouped(locks.outOfOrder)} granted out of order`;
  const wounds = result.wounds === undefined ? '' : `; ${plural(result.wounds, 'wound')}`;
  const gets = `${grouped(locks.waited)} waited, ${grouped(locks.denied)} denied${outOfOrder}${wounds}`;
  const how = `${host.engine} engine, ${plural(host.threads, 'thread')}, digest ${result.digest}`;
  return [
    wrapped(`${designName(config)} ${title(config)} on ${workloadName(config)}: ${length}`, '  '),
    ...throughputLines(run),
    ...run.caveats.flatMap(({ text }) => paragraph('  caveat', text)),
    ...loadLines(run),
    ...abortLines(result),
    ...row('Latency', txns.committed > 0 ? percentiles : ['nothing committed']),
    ...inputLines(result),
    ...(reading ? readingLines(reading) : []),
    ...paragraph('Locks', `${plural(locks.gets, 'Get')}: ${gets}`),
    ...networkLines(run),
    ...unitLines(run),
    ...paragraph('Bottleneck', result.bottleneck.text),
    ...extraLines,
    ...paragraph('Emulated', `in ${host.wallSeconds.toFixed(1)} s, ${how}`),
  ].join('\n');
}
