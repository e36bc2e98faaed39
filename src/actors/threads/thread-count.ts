import { agentCount } from '../../protocol/design-name.js';
import { networkTiming } from '../../protocol/network.js';
import { platformOf } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import type { Workload } from '../../protocol/transaction.js';
import type { EngineName } from '../engines/engine.js';

/**
 * What a further thread needs in order to pay: so many cycles of Transaction Agents between two waits for the others,
 * and so many transactions, since it starts cold. An XState event takes some forty times as long as a compiled one.
 */
const WORTH_A_THREAD: Record<EngineName, { agentCycles: number; txns: number }> = {
  compiled: { agentCycles: 2000, txns: 16_000 },
  xstate: { agentCycles: 4, txns: 200 },
};

export const isIndivisible = (settings: Settings): boolean => settings.nodes === 1 && !platformOf(settings).splitsNode;

export type Planned = Settings & Pick<Workload, 'roughTxns'>;

/** How many threads this run keeps busy enough, and why no more. A workload of unknown length is taken to be long. */
function usefulThreads(settings: Planned, engine: EngineName): { count: number; reason: string } {
  if (settings.nodes === 1) {
    return { count: engine === 'xstate' ? 2 : 1, reason: 'within one node they wait for each other every few cycles' };
  }
  const worth = WORTH_A_THREAD[engine];
  const { latencyCycles } = networkTiming(settings);
  const agents = agentCount(settings) * platformOf(settings).eventShare;
  const byLatency = (agents * latencyCycles) / worth.agentCycles;
  const byLength =
    Math.min(agentCount(settings) * (settings.txns ?? Infinity), settings.roughTxns ?? Infinity) / worth.txns;
  const reason =
    byLatency < byLength
      ? `they wait for each other every ${latencyCycles} cycles`
      : 'the run is too short to make up for their start';
  return { count: Math.max(1, Math.floor(Math.min(settings.nodes, byLatency, byLength))), reason };
}

export function fastestThreads(settings: Planned, engine: EngineName, cores: number): number {
  return Math.min(cores, usefulThreads(settings, engine).count);
}

/** Why so many threads will not beat one, if they will not. */
export function slowerThanOne(
  settings: Planned,
  engine: EngineName,
  threads: number,
  cores: number,
): string | undefined {
  if (threads === 1) return undefined;
  const { count, reason } = usefulThreads(settings, engine);
  if (count === 1) return reason;
  // Threads of whole nodes wait seldom enough to share a core.
  const crowded = settings.nodes === 1 ? threads > cores : cores === 1;
  return crowded ? `this machine has ${cores === 1 ? 'only one core' : `only ${cores} cores`} for them` : undefined;
}
