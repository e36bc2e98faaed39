export const RESOURCES = ['lutLogic', 'lutMemory', 'registers', 'blockRam'] as const;

export type Resource = (typeof RESOURCES)[number];

export const RESOURCE_TITLES: Record<Resource, string> = {
  lutLogic: 'LUT logic',
  lutMemory: 'LUT memory',
  registers: 'registers',
  blockRam: 'block RAM',
};

export interface Synthesised extends Readonly<Record<Resource, number>> {
  readonly design: string;
  readonly clockMHz: number;
  readonly axiChannels: number;
}

/** The storage of each Lock Agent and slot in the three designs: the paper's defaults. */
export const SYNTHESISED_STORAGE = { tableEntries: 65536, waitQueueEntries: 4096, maxLocksPerTxn: 511 } as const;

/** The resource table of Zhu and Alonso, as shares of an AMD Alveo U55C from 0 to 1. */
export const SYNTHESISED: readonly Synthesised[] = [
  {
    design: '2C2L-2A2T',
    clockMHz: 250,
    axiChannels: 4,
    lutLogic: 0.2254,
    lutMemory: 0.2227,
    registers: 0.1741,
    blockRam: 0.1597,
  },
  {
    design: '2C2L-4A8T',
    clockMHz: 250,
    axiChannels: 8,
    lutLogic: 0.2464,
    lutMemory: 0.2267,
    registers: 0.1907,
    blockRam: 0.19,
  },
  {
    design: '4C2L-4A8T',
    clockMHz: 200,
    axiChannels: 8,
    lutLogic: 0.2697,
    lutMemory: 0.4022,
    registers: 0.193,
    blockRam: 0.192,
  },
];
