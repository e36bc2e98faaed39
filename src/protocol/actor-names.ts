import { nodeOf, type Place } from './address.js';
import { type Design, homeOf } from './design-name.js';
import { platformOf } from './platform.js';
import type { Settings } from './settings.js';

type Size = Pick<Design, 'nodes' | 'txnAgents'>;

/** Where there are several nodes, every name begins with its node's: `N3.A0.slot2`. */
export const nodePrefix = ({ nodes }: Size, node: number): string => (nodes > 1 ? `N${node}.` : '');

export const agentName = (design: Size, agent: number): string =>
  `${nodePrefix(design, homeOf(design, agent))}A${agent % design.txnAgents}`;
export const slotName = (design: Size, agent: number, slot: number): string =>
  `${agentName(design, agent)}.slot${slot}`;

/** `C1.L2`, or the server `S6`. */
export const lockAgentAt = (settings: Settings, place: Place): string =>
  nodePrefix(settings, nodeOf(place)) + platformOf(settings).lockUnitName(settings, place);

/** `A0`, `N3.C1` or `N3.net`: the island of an actor or a queue, or the one that a link comes from. */
export const islandOf = (name: string): string => (/^(N\d+\.)?[^.>]+/.exec(name) as RegExpExecArray)[0];

/** The number of the Transaction Agent that an actor belongs to, if it belongs to one. */
export function agentOfActor({ txnAgents }: Size, name: string): number | undefined {
  const [, node = 0, agent] = /^(?:N(\d+)\.)?A(\d+)\./.exec(name) ?? [];
  return agent === undefined ? undefined : Number(node) * txnAgents + Number(agent);
}
