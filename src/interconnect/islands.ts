import { MAX_AGENTS } from '../protocol/limits.js';

// An island is a Transaction Agent or a lock channel. Islands touch only through links, and are numbered within their node.

const FIRST_CHANNEL = MAX_AGENTS;
/** The Remote Agent and the port to the switch. It is one more channel to the agents, and one more agent to the channels. */
export const NETWORK_ISLAND = 2 * MAX_AGENTS;
export const ISLANDS = NETWORK_ISLAND + 1;

export const agentIsland = (agent: number): number => agent;
export const channelIsland = (channel: number): number => FIRST_CHANNEL + channel;

/** `A0` for a Transaction Agent, `C0` for a channel, or `net`. */
export function localName(island: number): string {
  if (island === NETWORK_ISLAND) return 'net';
  return island < FIRST_CHANNEL ? `A${island}` : `C${island - FIRST_CHANNEL}`;
}
