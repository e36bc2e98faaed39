import type { SettingsInput } from '../../protocol/resolve-settings.js';

/** One of the paper's experiments. All that it leaves out is at the default. */
export interface Setup {
  readonly name: string;
  readonly settings: SettingsInput;
  /** A long run takes only this share of the usual number of seeds. */
  readonly seedFactor?: number;
  /** The paper's run had something that the model lacks, so figures from it are shown but not judged. */
  readonly outsideModel?: true;
}

const SIMULATION_TXNS = 400;
/** The paper's board ran tens of thousands of transactions. This many keep the share of large transactions steady. */
const BOARD_TXNS = 2000;

/** A run of the paper's RTL simulation, at 125 MHz. What `design` leaves out is as in the basic design, 4C4L-4A8T. */
export function simulated(design: string): Setup {
  return { name: design, settings: { design, txns: SIMULATION_TXNS } };
}

function onBoard(design: string, clockMHz: number): Setup {
  return { name: design, settings: { design, clockMHz, txns: BOARD_TXNS } };
}

function onCpu(lockAgents: number, txnAgents: number, table: string, txns: number): Setup {
  const settings = { platform: 'cpu', design: `${lockAgents}C1L-${txnAgents}A1T`, tableEntries: table, txns };
  return { name: `CPU ${lockAgents}L${txnAgents}A ${table}`, settings, seedFactor: 0.6 };
}

/** The paper ran these 32 threads on 16 cores, where the model gives each a core of its own. */
const onSharedCores = (setup: Setup): Setup => ({ ...setup, seedFactor: 0.2, outsideModel: true });

/** A run of Barthels et al. Their tables have an entry for each key, and their replay drops the largest transactions. */
export function asMeasured(nodes: number, warehouses: number, more: SettingsInput): SettingsInput {
  return {
    platform: 'cpu',
    design: `${nodes}N-4C4L-16A1T`,
    mapping: 'exact',
    maxLocksPerTxn: 749,
    warehouses,
    ...more,
  };
}

export const BOARD = {
  small: onBoard('2C2L-2A2T', 250),
  fast: onBoard('2C2L-4A8T', 250),
  wide: onBoard('4C2L-4A8T', 200),
};

/** Rare waits of 100 ms decide these rates, so the runs are long enough for a spread of under 8%. */
export const CPU = {
  same2: onCpu(4, 2, '64K', 20_000),
  huge2: onCpu(4, 2, '1M', 10_000),
  same4: onCpu(4, 4, '64K', 10_000),
  huge4: onCpu(4, 4, '1M', 5000),
  big16: onSharedCores(onCpu(16, 16, '64K', 2500)),
  huge16: onSharedCores(onCpu(16, 16, '256K', 2500)),
};

/** The paper's first exploration: up to 16 Lock Agents in all. */
export const LOCK_SIDE = [1, 2, 4, 8, 16].flatMap((channels) =>
  [1, 2, 4, 8]
    .filter((lockAgents) => channels * lockAgents <= 16)
    .map((lockAgents) => ({ channels, lockAgents, setup: simulated(`${channels}C${lockAgents}L`) })),
);

/** The paper's second exploration: Transaction Agents and their slots. */
export const TRANSACTION_SIDE = [1, 2, 4, 8].flatMap((txnAgents) =>
  [2, 4, 8, 16].map((slots) => ({ txnAgents, slots, setup: simulated(`${txnAgents}A${slots}T`) })),
);
