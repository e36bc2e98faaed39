import type { Message } from './messages.js';
import { platformOf } from './platform.js';
import type { Settings } from './settings.js';
import { cyclesOf, SHORTEST_LINK_CYCLES } from './timing.js';

/** What `network` stands for. The latencies are assumptions: docs/reference/nodes.md gives their sources. */
export const NETWORKS = {
  rdma: {
    networkLatencyNs: 2500,
    networkGbps: 100,
    batchMessages: 8,
    batchCycles: 255,
    packetOverheadBytes: 98,
    flitOverheadBytes: 0,
  },
  cxl: {
    networkLatencyNs: 200,
    networkGbps: 144,
    batchMessages: 8,
    batchCycles: 4,
    packetOverheadBytes: 0,
    flitOverheadBytes: 4,
  },
} as const satisfies Record<Settings['network'], Partial<Settings>>;

export type NetworkFigures = Record<keyof (typeof NETWORKS)['rdma'], number>;

export const NETWORK_FIGURES = Object.keys(NETWORKS.rdma) as (keyof NetworkFigures)[];

const FLIT_BYTES = 64;

export interface NetworkTiming extends NetworkFigures {
  readonly latencyCycles: number;
  readonly bytesPerCycle: number;
  bytesOf(messages: readonly Message[]): number;
}

/** The network's default figures on this platform. */
export function usualFigures(settings: Pick<Settings, 'network' | 'platform' | 'cpuModel'>): NetworkFigures {
  return Object.assign({}, NETWORKS[settings.network], platformOf(settings).networkFigures(settings)[settings.network]);
}

/** Each figure as it is set, or else as `network` has it. */
export function networkFigures(settings: Settings): NetworkFigures {
  const usual = usualFigures(settings);
  const figures = NETWORK_FIGURES.map((name) => [name, settings[name] ?? usual[name]]);
  return Object.fromEntries(figures);
}

export function networkTiming(settings: Settings): NetworkTiming {
  const figures = networkFigures(settings);
  const { clockMHz, messageBytes, dataItemBytes } = settings;
  return {
    ...figures,
    latencyCycles: Math.max(SHORTEST_LINK_CYCLES, cyclesOf(figures.networkLatencyNs, clockMHz)),
    bytesPerCycle: (figures.networkGbps * 1000) / 8 / clockMHz,
    bytesOf(messages) {
      let payload = 0;
      // A Get only says how many items it wants.
      for (const { kind, items = 0 } of messages)
        payload += messageBytes + (kind === 'get' ? 0 : items * dataItemBytes);
      return payload + figures.packetOverheadBytes + Math.ceil(payload / FLIT_BYTES) * figures.flitOverheadBytes;
    },
  };
}

export const commitsInTwoPhases = (settings: Settings): boolean =>
  platformOf(settings).hasCoordinator && platformOf(settings).votingStates(settings).length > 0;
