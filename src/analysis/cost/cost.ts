import { asRemoteAgent } from '../../memory/hbm-channel.js';
import { recordOf } from '../../protocol/collections.js';
import type { Design } from '../../protocol/design-name.js';
import { platformOf } from '../../protocol/platform.js';
import { resolveSettings, type SettingsInput } from '../../protocol/resolve-settings.js';
import type { Settings } from '../../protocol/settings.js';
import { outrunsPort } from './access-spacing.js';
import { type Storage, storageOf } from './storage.js';
import { RESOURCE_TITLES, RESOURCES, type Resource, SYNTHESISED, SYNTHESISED_STORAGE } from './synthesised.js';

/** Shares of an AMD Alveo U55C, from 0 to 1 where the design fits. */
export interface Estimate extends Readonly<Record<Resource, number>> {
  /** The larger of `lutLogic` and `lutMemory`. */
  readonly lutShare: number;
  /** How the design lies far outside the three synthesised ones. Empty where it does not. */
  readonly farOutside: readonly string[];
}

/** The sizes are counted exactly; `estimate` is not, and `fits` rests on it. */
export interface Cost extends Storage {
  readonly crossbarSize: number;
  readonly axiChannels: number;
  /** AMD's reordering blocks, one on each commit port that needs it. They are not in `estimate`. */
  readonly reorderingBlocks: number;
  readonly estimate: Estimate;
  /** Whether one node fits a U55C. */
  readonly fits: boolean;
  /** Why it does not, each as a phrase such as `266% of the LUT memory`. Empty where it fits. */
  readonly problems: readonly string[];
  /** Why it may not meet its clock even if it fits, each as a sentence. */
  readonly warnings: readonly string[];
}

export const ESTIMATE_NOTE =
  "LUTs, registers and block RAM are estimates, from a fit to the paper's three synthesised designs. Each resource " +
  'has three coefficients, so the fit gives those three back exactly, and that says nothing about its accuracy. ' +
  'The logic of a variant is not in it, nor the logic and buffers of a network.';

/** A design is far outside if a size is this factor above the largest synthesised one, or this factor below the least. */
const FAR = 2;

/** The U55C's HBM has this many ports. */
const MOST_AXI_CHANNELS = 32;

const SIZES = {
  'Transaction Agents': (settings: Settings): number => settings.txnAgents,
  'slot memory': (settings: Settings): number => settings.txnAgents * settings.slots * settings.maxLocksPerTxn,
  'Lock Agents': (settings: Settings): number => settings.channels * settings.lockAgents,
  'table bits': (settings: Settings): number => storageOf(settings).tableBits,
  crossbar: crossbarSize,
};

type Size = keyof typeof SIZES;

/** The size on the transaction side and the one on the lock side with which each resource is taken to grow. */
const GROWS_WITH: Record<Resource, readonly [Size, Size]> = {
  lutLogic: ['Transaction Agents', 'Lock Agents'],
  lutMemory: ['Transaction Agents', 'table bits'],
  registers: ['Transaction Agents', 'Lock Agents'],
  blockRam: ['slot memory', 'Lock Agents'],
};

const KNOWN = SYNTHESISED.map(({ design }) => resolveSettings({ design, ...SYNTHESISED_STORAGE }));

/** A×C each way, and a 1×L in each channel that has more than one Lock Agent. The network is one more port to both. */
export function crossbarSize({ nodes, txnAgents, channels, lockAgents }: Design): number {
  return (
    2 * (txnAgents * channels + (nodes > 1 ? txnAgents + channels : 0)) + (lockAgents === 1 ? 0 : channels * lockAgents)
  );
}

/** Each side has one slope: designs 0 and 1 differ only on the transaction side, and 1 and 2 only on the lock side. */
function estimateOf(resource: Resource, settings: Settings): number {
  const growth = GROWS_WITH[resource].map((name, from) => {
    const size = SIZES[name];
    const rise = SYNTHESISED[from + 1][resource] - SYNTHESISED[from][resource];
    return (rise / (size(KNOWN[from + 1]) - size(KNOWN[from]))) * (size(settings) - size(KNOWN[1]));
  });
  return Number((SYNTHESISED[1][resource] + growth[0] + growth[1]).toFixed(4));
}

function sizesFarOutside(settings: Settings): string[] {
  return Object.entries(SIZES).flatMap(([name, size]) => {
    const known = KNOWN.map(size);
    const timesLargest = size(settings) / Math.max(...known);
    if (timesLargest > FAR) return [`${name} ${timesLargest.toFixed(1)}× the largest`];
    return size(settings) * FAR < Math.min(...known) ? [`${name} under half the smallest`] : [];
  });
}

const FASTEST_MHZ = Math.max(...SYNTHESISED.map(({ clockMHz }) => clockMHz));
const LARGEST_CROSSBAR = Math.max(...KNOWN.map(crossbarSize));
/** The paper slowed this one's clock, because its LUT memory was hard to place and route. */
const LARGEST = SYNTHESISED[2];

function clockWarnings(clockMHz: number, lutMemory: number): string[] {
  if (clockMHz > FASTEST_MHZ) {
    return [`A clock of ${clockMHz} MHz is above the ${FASTEST_MHZ} MHz of the paper's fastest design.`];
  }
  if (clockMHz <= LARGEST.clockMHz || lutMemory < LARGEST.lutMemory) return [];
  return [
    `A clock of ${clockMHz} MHz may be out of reach: the paper slowed its ${LARGEST.design}, ` +
      `which has no more LUT memory than this design, to ${LARGEST.clockMHz} MHz.`,
  ];
}

function crossbarWarnings(size: number): string[] {
  if (size <= FAR * LARGEST_CROSSBAR) return [];
  return [`A crossbar of ${size} may not route: the largest that the paper synthesised is ${LARGEST_CROSSBAR}.`];
}

function portWarnings(settings: Settings): string[] {
  if (!outrunsPort(settings, 'reordering')) return [];
  return ['With hbmPort=ideal its accesses start closer together than AMD measured even with the reordering block.'];
}

/** What a design costs on an FPGA; docs/reference/cost.md gives the formulas. */
export function costOf(settings: Settings): Cost {
  const shares = recordOf(RESOURCES, (name) => estimateOf(name, settings));
  const tooLarge = RESOURCES.filter((name) => shares[name] > 1);
  // Each Task Loader and each Commit Controller has an AXI channel, and so has the Remote Agent.
  const axiChannels = 2 * settings.txnAgents + (settings.nodes > 1 ? 1 : 0);
  const problems = [
    // A share just above the limit must not read as 100%.
    ...tooLarge.map((name) => `${Math.max(101, Math.round(shares[name] * 100))}% of the ${RESOURCE_TITLES[name]}`),
    ...(axiChannels > MOST_AXI_CHANNELS ? [`${axiChannels} AXI channels of ${MOST_AXI_CHANNELS}`] : []),
  ];
  return {
    crossbarSize: crossbarSize(settings),
    axiChannels,
    reorderingBlocks:
      (outrunsPort(settings, 'plain') ? settings.txnAgents : 0) +
      (settings.nodes > 1 && outrunsPort(asRemoteAgent(settings), 'plain') ? 1 : 0),
    ...storageOf(settings),
    estimate: {
      ...(shares as Record<Resource, number>),
      lutShare: Math.max(shares.lutLogic, shares.lutMemory),
      farOutside: [
        ...sizesFarOutside(settings),
        ...tooLarge.map((name) => `more ${RESOURCE_TITLES[name]} than a U55C`),
      ],
    },
    fits: problems.length === 0,
    problems,
    warnings: [
      ...clockWarnings(settings.clockMHz, shares.lutMemory),
      ...crossbarWarnings(crossbarSize(settings)),
      ...portWarnings(settings),
    ],
  };
}

/** The sentence for a design that does not fit. */
export const misfitText = ({ problems }: Cost): string =>
  `It does not fit a U55C: it needs an estimated ${problems.join(' and ')}.`;

export function hardwareCost<W extends string = string>(input: SettingsInput<W> = {}): Cost {
  return costOf(resolveSettings(input));
}

/** A software lock server has no such cost. */
export function costIfFpga(settings: Settings): Cost | null {
  return platformOf(settings).isHardware ? costOf(settings) : null;
}
