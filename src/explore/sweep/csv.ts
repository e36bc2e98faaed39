import { stringify } from 'csv-stringify/sync';
import { RESOURCES } from '../../analysis/cost/synthesised.js';
import { lopsidedAborts } from '../../analysis/lopsided-aborts.js';
import { designName } from '../../protocol/design-name.js';
import { STAGE_TITLES, STAGES } from '../../protocol/life-cycle.js';
import { SETTING_NAMES, SETTINGS } from '../../protocol/settings.js';
import { startAndDrainOf } from '../compare/caveats.js';
import { agentRange, attemptAbortRate } from '../figures.js';
import { valueText } from '../space.js';
import { inColumnOrder } from './csv-columns.js';
import type { Plan } from './plan.js';
import type { SweepRow } from './rows.js';

type Column = readonly [meaning: string, read: (row: SweepRow) => unknown];

const capitalised = (name: string): string => name[0].toUpperCase() + name.slice(1);

function columnsFor<T>(items: readonly T[], column: (item: T) => [name: string, ...Column]): Record<string, Column> {
  return Object.fromEntries(items.map(column).map(([name, meaning, read]) => [name, [meaning, read]]));
}

/** A cell is empty where its figure does not apply, or where an earlier release did not count it. */
const COLUMNS: Record<string, Column> = {
  point: ['Its place in the whole sweep, from 0', (row) => row.point],
  design: ["The design's name", (row) => designName(row.config)],
  overallTxnPerSecond: ['The throughput: commits over the whole run', (row) => row.result.overallTxnPerSecond],
  txnPerSecond: ["The sum of the agents' rates, as in the paper", (row) => row.result.txnPerSecond],
  locksPerSecond: ["The sum of the agents' rates of Gets", (row) => row.result.locksPerSecond],
  abortRate: ['Share of the transactions that never committed', (row) => row.result.abortRate],
  attemptAbortRate: ['Share of the attempts that aborted', (row) => attemptAbortRate(row.result)],
  droppedLockShare: ['Share of the lock requests in dropped transactions', (row) => row.result.aborts?.lockShare],
  lopsidedAborts: [
    'Whether one kind of transaction is dropped far more than the rest',
    ({ result }) => result.aborts && lopsidedAborts(result).length > 0,
  ],
  overloaded: ['Whether it falls behind its arrivalRate', (row) => row.result.load?.overloaded],
  cycles: ['The length of the run', (row) => row.result.cycles],
  total: ['Transactions that were run', (row) => row.result.txns.total],
  committed: ['Those that committed', (row) => row.result.txns.committed],
  timedOut: ['Those whose last attempt timed out', (row) => row.result.txns.timedOut],
  denied: ['Those whose last attempt was denied', (row) => row.result.txns.denied],
  attempts: ['Attempts, with all retries', (row) => row.result.attempts.total],
  skippedTxns: ['Transactions left out as too large for a slot', (row) => row.result.input.skippedTxns],
  gets: ['Gets that were sent', (row) => row.result.locks.gets],
  getsWaited: ['Those that waited', (row) => row.result.locks.waited],
  getsDenied: ['Those that were denied', (row) => row.result.locks.denied],
  wounds: ['Wounds that were sent, under wound-wait', (row) => row.result.wounds],
  outOfOrder: ['Grants that came before that of an earlier Get', (row) => row.result.locks.outOfOrder],
  latencyP50Cycles: ['Median latency of the committed transactions', (row) => row.result.latencyCycles.p50],
  latencyP99Cycles: ['Their 99th percentile', (row) => row.result.latencyCycles.p99],
  slowestAgentTxnPerSecond: ["The slowest agent's rate", (row) => agentRange(row.result)[0]],
  fastestAgentTxnPerSecond: ["The fastest agent's rate", (row) => agentRange(row.result)[1]],
  ...columnsFor(STAGES, (stage) => [
    `${stage}Busy`,
    `Share of the run in which the ${STAGE_TITLES[stage]} is busy`,
    (row) => row.result.stages[stage].busy,
  ]),
  busiestLockAgentBusy: [
    'Share of the run in which the busiest Lock Agent is busy',
    (row) => Math.max(...row.result.lockAgents.map(({ busy }) => busy)),
  ],
  remoteLockShare: ['Share of the locks on another node', (row) => row.result.distribution?.remoteLockShare],
  votingShare: ['Share of the transactions that need a vote', (row) => row.result.distribution?.votingShare],
  nodesPerTxn: ["Mean number of nodes with a transaction's locks", (row) => row.result.distribution?.nodesPerTxn],
  networkBytes: ['Bytes sent between nodes', (row) => row.result.network?.bytes],
  busiestPortBusy: ['Busy share of the busiest network port', (row) => row.result.network?.busiestPort.busy],
  bottleneck: ['The kind of bottleneck', (row) => row.result.bottleneck.kind],
  crossbarSize: ["The paths through one node's crossbar", (row) => row.cost?.crossbarSize],
  axiChannels: ['Channels to HBM', (row) => row.cost?.axiChannels],
  tableBits: ['Bits in lock tables and wait queues', (row) => row.cost?.tableBits],
  ...columnsFor(RESOURCES, (name) => [
    `estimated${capitalised(name)}`,
    'Estimated share of that resource of a U55C',
    (row) => row.cost?.estimate[name],
  ]),
  estimateFarOutside: [
    'Whether the design is far outside the synthesised ones',
    ({ cost }) => cost && cost.estimate.farOutside.length > 0,
  ],
  reorderingBlocks: ['HBM ports that need a reordering block', (row) => row.cost?.reorderingBlocks],
  fits: ['Whether the design fits a U55C', (row) => row.cost?.fits],
  costWarnings: ['Doubts about the cost, as text', (row) => row.cost?.warnings.join(' ')],
  digest: ['A hash of all responses; equal runs have the same', (row) => row.result.digest],
  ...columnsFor(SETTING_NAMES, (name) => [name, SETTINGS[name].help, (row) => valueText(name, row.config[name])]),
  machinesHash: ['The hash of your own machines', (row) => row.machines?.hash],
  lockloom: ['The version that emulated it', (row) => row.lockloom],
  longRunTxnPerSecond: [
    'The estimate for a long run, where start and drain cost over 2%',
    (row) => startAndDrainOf(row)?.longRunTxnPerSecond,
  ],
  caveats: [
    'The kinds of its caveats, with spaces between them',
    (row) => [...new Set(row.caveats.map(({ kind }) => kind))].join(' '),
  ],
};

const namesWith = (varied: readonly string[]): string[] =>
  inColumnOrder(['point', 'design', ...varied, 'seed'], Object.keys(COLUMNS));

export const csvColumns = (): [name: string, meaning: string][] =>
  namesWith([]).map((name) => [name, COLUMNS[name][0]]);

/** A row as a line of CSV: the varied settings and the seed, then the figures and the other settings. */
export function csvLine({ compared }: Plan, row: SweepRow, withHeader: boolean): string {
  const columns = namesWith(compared.map(({ key }) => key));
  const cells = columns.map((name) => COLUMNS[name][1](row));
  // A trace's name is the user's text. A leading quote keeps a spreadsheet from taking it for a formula.
  const quoting = { escape_formulas: true, quoted_match: /[;\t\r]/ };
  return stringify([cells], { columns, header: withHeader, cast: { boolean: String }, ...quoting });
}
