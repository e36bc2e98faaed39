import { grouped, percent, plural } from '../format.js';
import { totalOf } from './causes.js';
import type { Evidence } from './evidence.js';
import { phaseCycles } from './phases.js';

/** A pattern that the counts alone do not show, and that misleads whoever looks at the bottleneck only. */
export interface Problem {
  readonly kind: 'writerStarvation' | 'retryStorm' | 'unevenFiles' | 'emptyNodes';
  readonly text: string;
}

/** Being passed for as long as this many typical transactions take is starving, and no longer bad luck. */
const STARVED_LATENCIES = 10;
/** Attempts a transaction from which retrying is the main work, and from which it is a storm whatever its cause. */
const ATTEMPTS = { many: 2, storm: 8 };

function writerStarvation({ result, findings: { starved, waitCycles, aborts } }: Evidence): string | undefined {
  const name = 'writer starvation: readers keep passing a waiting writer';
  if (starved.timeouts > totalOf(aborts) / 2) {
    return `${name}, which caused ${grouped(starved.timeouts)} of ${plural(totalOf(aborts), 'abort')}`;
  }
  const share = starved.cycles / totalOf(waitCycles);
  if (!(share > 0.5) || starved.longestCycles < STARVED_LATENCIES * result.latencyCycles.p50) return undefined;
  return `${name}, for up to ${grouped(starved.longestCycles)} cycles and ${percent(share)} of all waiting`;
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

function emptyNodes({
  settings: { nodes, keysPerPartition },
  result: { lockAgents, locks },
}: Evidence): string | undefined {
  const used = new Set(
    lockAgents.flatMap(({ requests }, n) => (requests > 0 ? [Math.floor((n * nodes) / lockAgents.length)] : [])),
  ).size;
  if (used === nodes || locks.gets === 0) return undefined;
  const cause =
    typeof keysPerPartition === 'number' ? `too few partitions of ${plural(keysPerPartition, 'key')}` : 'too few keys';
  return `${nodes - used} of the ${nodes} nodes never held a lock: the workload has ${cause} for them`;
}

const SIGNS: Record<Problem['kind'], (evidence: Evidence) => string | undefined> = {
  writerStarvation,
  retryStorm,
  unevenFiles,
  emptyNodes,
};

export const hasProblem = (kind: Problem['kind'], evidence: Evidence): boolean => SIGNS[kind](evidence) !== undefined;

export function problemsOf(evidence: Evidence): Problem[] {
  return (Object.keys(SIGNS) as Problem['kind'][]).flatMap((kind) => {
    const text = SIGNS[kind](evidence);
    return text ? [{ kind, text }] : [];
  });
}
