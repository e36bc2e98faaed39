import { platformOf } from '../../protocol/platform.js';
import { times } from '../../protocol/times.js';
import { grouped, percent, plural } from '../format.js';
import { totalOf } from './causes.js';
import type { Evidence } from './evidence.js';
import { phaseCycles } from './phases.js';

/** A pattern that the counts alone do not show, and that misleads whoever looks at the bottleneck only. */
export interface Problem {
  readonly kind: keyof typeof SIGNS;
  readonly text: string;
}

/** A waiter counts as starved, not just unlucky, once others have passed it for this many median latencies. */
const STARVED_LATENCIES = 10;
/** From `many` attempts a transaction, retrying is the main work. From `storm`, it is a retry storm whatever its cause. */
const ATTEMPTS = { many: 2, storm: 8 };
/** With so many transactions for each server, one that gets none was not just unlucky. */
const TXNS_PER_SERVER = 8;

const commonDivisor = (a: bigint, b: bigint): bigint => (b === 0n ? a : commonDivisor(b, a % b));

/** The requests that each Lock Agent or server took, for each node that took any. */
function requestsOfUsedNodes({ settings: { nodes }, result: { lockAgents } }: Evidence): number[][] {
  const each = lockAgents.length / nodes;
  const all = times(nodes, (node) => lockAgents.slice(node * each, (node + 1) * each).map(({ requests }) => requests));
  return all.filter((requests) => requests.some((count) => count > 0));
}

function writerStarvation({ result, findings: { starved, waitCycles, aborts } }: Evidence): string | undefined {
  const name = 'writer starvation: readers keep passing a waiting writer';
  if (starved.timeouts > totalOf(aborts) / 2) {
    return `${name}, which caused ${grouped(starved.timeouts)} of ${plural(totalOf(aborts), 'abort')}`;
  }
  const share = starved.cycles / totalOf(waitCycles);
  if (!(share > 0.5) || starved.longestCycles < STARVED_LATENCIES * result.latencyCycles.p50) return undefined;
  return `${name}, for up to ${grouped(starved.longestCycles)} cycles and ${percent(share)} of all waiting`;
}

function upgradeDeadlock({ findings: { upgradeDeadlocks, aborts } }: Evidence): string | undefined {
  if (upgradeDeadlocks === 0) return undefined;
  const caused = `${grouped(upgradeDeadlocks)} of ${plural(totalOf(aborts), 'abort')}`;
  const cure =
    aborts.falseConflict > totalOf(aborts) / 2
      ? 'two keys at one entry count as one lock, and most aborts here come of such false conflicts'
      : 'a transaction that asks for that mode first avoids it';
  return `an upgrade deadlock: two owners of a lock both ask for a stronger mode, which caused ${caused}; ${cure}`;
}

function retryStorm({ result, findings: { aborts, denials } }: Evidence): string | undefined {
  const each = result.attempts.total / result.txns.total;
  if (!(each >= ATTEMPTS.many) || totalOf(denials) <= totalOf(aborts) / 2) return undefined;
  const name = `a retry storm: ${grouped(each)} attempts a transaction`;
  const share = aborts.deniedOwner / totalOf(aborts);
  if (share > 0.5) return `${name}, of which ${percent(share)} were denied only because of other denied ones`;
  const phases = phaseCycles(result);
  if (each < ATTEMPTS.storm || phases.backOff > totalOf(phases) / 2) return undefined;
  return `${name}, with too short a pause between them`;
}

function unevenFiles({ result, files }: Evidence): string | undefined {
  if (result.bottleneck.kind !== 'unevenWork' || files < result.agents.length) return undefined;
  return 'uneven files: each goes whole to one agent, while one joined file would be dealt out in turn';
}

function emptyNodes(evidence: Evidence): string | undefined {
  const { nodes, keysPerPartition } = evidence.settings;
  const used = requestsOfUsedNodes(evidence).length;
  if (used === nodes || used === 0) return undefined;
  const cause =
    typeof keysPerPartition === 'number' ? `too few partitions of ${plural(keysPerPartition, 'key')}` : 'too few keys';
  return `${nodes - used} of the ${nodes} nodes never held a lock: the workload has ${cause} for them`;
}

function awayFromHome({ settings, result, files }: Evidence): string | undefined {
  const { nodes, keysPerPartition, workload, warehouses } = settings;
  const streams = files || (workload === 'tpcc' ? warehouses : nodes);
  if (streams >= nodes || typeof keysPerPartition !== 'number' || !result.distribution?.remoteLockShare)
    return undefined;
  const [noun, cure] = files > 0 ? ['file', ': split the trace into one file for each node'] : ['warehouse', ''];
  return `with ${plural(streams, noun)} for ${nodes} nodes, transactions go round the nodes instead of running where their keys are${cure}`;
}

/** A node holds every `nodes`-th partition of keys, and modulo can map that regular pattern to only some of its entries. */
function unusedEntries(evidence: Evidence): string | undefined {
  const { mapping, nodes, keysPerPartition, channels, lockAgents, tableEntries } = evidence.settings;
  if (platformOf(evidence.settings).partitionsWithinNode) return undefined;
  if (mapping !== 'modulo' || typeof keysPerPartition !== 'number') return undefined;
  const period = BigInt(keysPerPartition) * BigInt(nodes);
  const shareOf = (places: number): number => keysPerPartition / Number(commonDivisor(period, BigInt(places)));
  const ofEntries = shareOf(channels * lockAgents * tableEntries);
  const ofAgents = shareOf(channels * lockAgents);
  const { waits, deniedGets } = evidence.findings;
  const idle = ofAgents < 1 && requestsOfUsedNodes(evidence).flat().includes(0);
  if (ofEntries >= 1 || (!idle && waits.falseConflict + deniedGets.falseConflict === 0)) return undefined;
  const reached = `${percent(ofEntries)} of its entries${idle ? ` and ${percent(ofAgents)} of its Lock Agents` : ''}`;
  return `with partitions of ${plural(keysPerPartition, 'key')}, modulo sends a node's integer keys to only ${reached}`;
}

function idleServers(evidence: Evidence): string | undefined {
  const { keysPerPartition, warehouses } = evidence.settings;
  if (!platformOf(evidence.settings).partitionsWithinNode || typeof keysPerPartition !== 'number') return undefined;
  const { txns, lockAgents } = evidence.result;
  const idle = requestsOfUsedNodes(evidence)
    .flat()
    .filter((count) => count === 0).length;
  const ofTpcc = evidence.files === 0 && evidence.settings.workload === 'tpcc';
  if (ofTpcc || idle === 0 || txns.total < TXNS_PER_SERVER * lockAgents.length) return undefined;
  return `${idle} of the ${lockAgents.length} servers never held a lock: keys are placed as if they filled ${plural(warehouses, 'partition')}, the number that warehouses gives`;
}

const SIGNS = {
  /** Later readers keep passing a waiting writer. */
  writerStarvation,
  /** Two owners of a lock both ask for a stronger mode. */
  upgradeDeadlock,
  /** Denied transactions come back so soon that they keep each other out. */
  retryStorm,
  /** A trace's files differ in work, and each goes whole to one agent. */
  unevenFiles,
  /** The keys fall into too few partitions to reach every node. */
  emptyNodes,
  /** There are fewer files or warehouses than nodes, so transactions run away from their keys. */
  awayFromHome,
  /** Under `modulo`, a node's partitions reach only some of its entries. */
  unusedEntries,
  /** On `cpu`, `warehouses` says more partitions than the workload has. */
  idleServers,
} satisfies Record<string, (evidence: Evidence) => string | undefined>;

export const hasProblem = (kind: Problem['kind'], evidence: Evidence): boolean => SIGNS[kind](evidence) !== undefined;

export function problemsOf(evidence: Evidence): Problem[] {
  return (Object.keys(SIGNS) as Problem['kind'][]).flatMap((kind) => {
    const text = SIGNS[kind](evidence);
    return text ? [{ kind, text }] : [];
  });
}
