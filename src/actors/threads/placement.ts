import { agentIsland, channelIsland } from '../../interconnect/crossbar.js';
import type { Design } from '../../protocol/design-name.js';
import { times } from '../../protocol/times.js';

function deal(islands: readonly number[], threads: number): number[][] {
  return times(threads, (thread) => islands.filter((_, n) => n % threads === thread));
}

/**
 * The islands of each thread; no thread is left without one. Agents and channels get half the threads each: every
 * request costs three events on either side within a few cycles, so the sides stay level even during one agent's burst.
 */
export function placeIslands({ txnAgents, channels }: Design, threads: number): number[][] {
  const agents = times(txnAgents, agentIsland);
  const lockSide = times(channels, channelIsland);
  if (threads === 1) return [[...agents, ...lockSide]];
  const agentThreads = Math.min(txnAgents, Math.max(Math.ceil(threads / 2), threads - channels));
  return [...deal(agents, agentThreads), ...deal(lockSide, Math.min(channels, threads - agentThreads))];
}
