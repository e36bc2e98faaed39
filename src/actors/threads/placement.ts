import { agentIsland, channelIsland } from '../../interconnect/crossbar.js';
import type { Design } from '../../protocol/design-name.js';
import { times } from '../board.js';

/** Events that one lock costs, from its Get to its Released, on each side of the crossbar. */
const AGENT_EVENTS_PER_LOCK = 7;
const CHANNEL_EVENTS_PER_LOCK = 6;

/** The islands of each thread, heaviest first onto the lightest thread. No thread is left without one. */
export function placeIslands({ txnAgents, channels }: Design, threads: number): number[][] {
  const islands = [
    ...times(txnAgents, (n) => ({ island: agentIsland(n), load: AGENT_EVENTS_PER_LOCK / txnAgents })),
    ...times(channels, (n) => ({ island: channelIsland(n), load: CHANNEL_EVENTS_PER_LOCK / channels })),
  ].sort((a, b) => b.load - a.load);
  const parts = times(Math.min(threads, islands.length), () => ({ islands: [] as number[], load: 0 }));
  for (const { island, load } of islands) {
    const lightest = parts.reduce((best, part) => (part.load < best.load - 1e-9 ? part : best));
    lightest.islands.push(island);
    lightest.load += load;
  }
  return parts.map((part) => part.islands);
}
