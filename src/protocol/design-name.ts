import { InputError } from './errors.js';

export interface Design {
  nodes: number;
  channels: number;
  lockAgents: number;
  txnAgents: number;
  slots: number;
}

/** The settings that a design's name stands for. */
export const IN_DESIGN_NAME = ['nodes', 'channels', 'lockAgents', 'txnAgents', 'slots'] as const;

const NAME = /^(?:(\d+)N)?[-_–]?(?:(\d+)C(\d+)L)?[-_–]?(?:(\d+)A(\d+)T)?$/i;

/** Reads `8N-4C4L-4A8T` or any of its three parts, in any letter case. */
export function parseDesign(name: string): Partial<Design> {
  const [, nodes, channels, lockAgents, txnAgents, slots] = NAME.exec(name.replace(/\s/g, '')) ?? [];
  if (!nodes && !channels && !txnAgents) {
    throw new InputError(
      `${JSON.stringify(name)} is not a design name. Write it like 4C4L-4A8T: 1–16 channels, 1–16 Lock Agents a ` +
        'channel, 1–16 Transaction Agents and 1–64 slots an agent. 8N- in front makes 8 such nodes, up to 128. Each part works alone too.',
    );
  }
  return {
    ...(nodes && { nodes: Number(nodes) }),
    ...(channels && { channels: Number(channels), lockAgents: Number(lockAgents) }),
    ...(txnAgents && { txnAgents: Number(txnAgents), slots: Number(slots) }),
  };
}

export function designName({ nodes, channels, lockAgents, txnAgents, slots }: Design): string {
  return `${nodes > 1 ? `${nodes}N-` : ''}${channels}C${lockAgents}L-${txnAgents}A${slots}T`;
}

/** The Transaction Agents of all nodes. They are numbered node by node. */
export const agentCount = ({ nodes, txnAgents }: Pick<Design, 'nodes' | 'txnAgents'>): number => nodes * txnAgents;
export const homeOf = ({ txnAgents }: Pick<Design, 'txnAgents'>, agent: number): number => (agent / txnAgents) | 0;
