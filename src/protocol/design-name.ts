import { InputError } from './errors.js';

export interface Design {
  channels: number;
  lockAgents: number;
  txnAgents: number;
  slots: number;
}

/** The settings that a design's name stands for. */
export const IN_DESIGN_NAME = ['channels', 'lockAgents', 'txnAgents', 'slots'] as const;

const NAME = /^(?:(\d+)C(\d+)L)?[-_–]?(?:(\d+)A(\d+)T)?$/i;

/** Reads `4C4L-4A8T` or either half of it, in any letter case. */
export function parseDesign(name: string): Partial<Design> {
  const [, channels, lockAgents, txnAgents, slots] = NAME.exec(name.replace(/\s/g, '')) ?? [];
  if (!channels && !txnAgents) {
    throw new InputError(
      `${JSON.stringify(name)} is not a design name. Write it like 4C4L-4A8T: 1–16 channels, 1–16 Lock Agents a ` +
        'channel, 1–16 Transaction Agents and 1–64 slots an agent. Either half alone works too.',
    );
  }
  return {
    ...(channels && { channels: Number(channels), lockAgents: Number(lockAgents) }),
    ...(txnAgents && { txnAgents: Number(txnAgents), slots: Number(slots) }),
  };
}

export function designName({ channels, lockAgents, txnAgents, slots }: Design): string {
  return `${channels}C${lockAgents}L-${txnAgents}A${slots}T`;
}
