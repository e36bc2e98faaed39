import { agentIsland, channelIsland } from '../../interconnect/islands.js';
import type { Design } from '../../protocol/design-name.js';
import { times } from '../../protocol/times.js';

/** What one thread runs. */
export interface Share {
  /** Whole nodes, where there are several; else islands of the only one. */
  readonly members: readonly number[];
  /** Threads of one side send each other nothing. */
  readonly side: number;
}

function deal(members: readonly number[], threads: number, sideOf: (thread: number) => number): Share[] {
  return times(threads, (thread) => ({
    members: members.filter((_, n) => n % threads === thread),
    side: sideOf(thread),
  }));
}

/**
 * No thread is left without work. In a single node, agents and channels get half the threads each: every request costs
 * three events on either side within a few cycles, so the sides stay level even during one agent's burst.
 */
export function placeOnThreads({ nodes, txnAgents, channels }: Design, threads: number): Share[] {
  if (nodes > 1)
    return deal(
      times(nodes, (node) => node),
      Math.min(nodes, threads),
      (thread) => thread,
    );
  const agents = times(txnAgents, agentIsland);
  const lockSide = times(channels, channelIsland);
  if (threads === 1) return [{ members: [...agents, ...lockSide], side: 0 }];
  const agentThreads = Math.min(txnAgents, Math.max(Math.ceil(threads / 2), threads - channels));
  return [
    ...deal(agents, agentThreads, () => 0),
    ...deal(lockSide, Math.min(channels, threads - agentThreads), () => 1),
  ];
}
