import { stringify } from 'csv-stringify/sync';
import { RESOURCES } from '../../analysis/cost/synthesised.js';
import { lopsidedAborts } from '../../analysis/lopsided-aborts.js';
import { designName } from '../../protocol/design-name.js';
import { STAGES } from '../../protocol/life-cycle.js';
import { SETTING_NAMES } from '../../protocol/settings.js';
import { attemptAbortRate } from '../figures.js';
import { valueText } from '../space.js';
import { inColumnOrder } from './csv-columns.js';
import type { Plan } from './plan.js';
import type { SweepRow } from './rows.js';

const capitalised = (name: string): string => name[0].toUpperCase() + name.slice(1);

function figuresOf({ result, cost }: SweepRow): Record<string, unknown> {
  const { txns, locks, latencyCycles, agents } = result;
  return {
    overallTxnPerSecond: result.overallTxnPerSecond,
    txnPerSecond: result.txnPerSecond,
    locksPerSecond: result.locksPerSecond,
    abortRate: result.abortRate,
    attemptAbortRate: attemptAbortRate(result),
    // The results of 0.1.0 have no `aborts`.
    droppedLockShare: result.aborts?.lockShare,
    lopsidedAborts: result.aborts && String(lopsidedAborts(result).length > 0),
    overloaded: result.load && String(result.load.overloaded),
    cycles: result.cycles,
    ...txns,
    attempts: result.attempts.total,
    skippedTxns: result.input.skippedTxns,
    gets: locks.gets,
    getsWaited: locks.waited,
    getsDenied: locks.denied,
    outOfOrder: locks.outOfOrder,
    latencyP50Cycles: latencyCycles.p50,
    latencyP99Cycles: latencyCycles.p99,
    slowestAgentTxnPerSecond: Math.min(...agents.map((agent) => agent.txnPerSecond)),
    fastestAgentTxnPerSecond: Math.max(...agents.map((agent) => agent.txnPerSecond)),
    ...Object.fromEntries(STAGES.map((stage) => [`${stage}Busy`, result.stages[stage].busy])),
    busiestLockAgentBusy: Math.max(...result.lockAgents.map(({ busy }) => busy)),
    remoteLockShare: result.distribution?.remoteLockShare,
    votingShare: result.distribution?.votingShare,
    nodesPerTxn: result.distribution?.nodesPerTxn,
    networkBytes: result.network?.bytes,
    busiestPortBusy: result.network?.busiestPort.busy,
    bottleneck: result.bottleneck.kind,
    crossbarSize: cost?.crossbarSize,
    axiChannels: cost?.axiChannels,
    tableBits: cost?.tableBits,
    ...Object.fromEntries(RESOURCES.map((name) => [`estimated${capitalised(name)}`, cost?.estimate[name]])),
    estimateFarOutside: cost && String(cost.estimate.farOutside.length > 0),
    reorderingBlocks: cost?.reorderingBlocks,
    fits: cost && String(cost.fits),
    costWarnings: cost?.warnings.join(' '),
    digest: result.digest,
  };
}

/** A row as a line of CSV: the varied settings and the seed, then the figures and the other settings. */
export function csvLine({ compared }: Plan, row: SweepRow, withHeader: boolean): string {
  const { point, config } = row;
  const settings = Object.fromEntries(SETTING_NAMES.map((name) => [name, valueText(name, config[name])]));
  const leading = ['point', 'design', ...compared.map(({ key }) => key).filter((key) => key !== 'design'), 'seed'];
  const record = {
    point,
    design: designName(config),
    ...figuresOf(row),
    ...settings,
    machinesHash: row.machines?.hash,
    lockloom: row.lockloom,
    longRunTxnPerSecond: row.caveats.find(({ kind }) => kind === 'startAndDrain')?.longRunTxnPerSecond,
    caveats: [...new Set(row.caveats.map(({ kind }) => kind))].join(' '),
  };
  const columns = inColumnOrder(leading, Object.keys(record));
  // A trace's name is the user's text. A leading quote keeps a spreadsheet from taking it for a formula.
  return stringify([record], { columns, header: withHeader, escape_formulas: true, quoted_match: /[;\t\r]/ });
}
