import type { Message } from './messages.js';
import type { Settings } from './settings.js';
import { cyclesOf, SHORTEST_LINK_CYCLES } from './timing.js';

/** What `network` stands for. The latencies are assumptions: docs/nodes.md gives their sources. */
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

/** The baseline sends each message by itself. Its RDMA latency is fitted: docs/reproduction.md says on what. */
const ON_CPU: Record<Settings['network'], Partial<NetworkFigures>> = {
  rdma: { batchMessages: 1, networkLatencyNs: 1688 },
  cxl: { batchMessages: 1 },
};

const FLIT_BYTES = 64;

export interface NetworkTiming extends NetworkFigures {
  readonly latencyCycles: number;
  readonly bytesPerCycle: number;
  bytesOf(messages: readonly Message[]): number;
}

/** What the figures are where none is set. */
export function usualFigures({ network, platform }: Pick<Settings, 'network' | 'platform'>): NetworkFigures {
  return { ...NETWORKS[network], ...(platform === 'cpu' && ON_CPU[network]) };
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

export const commitsInTwoPhases = ({ platform, nodes, commitProtocol }: Settings): boolean =>
  platform === 'fpga' && nodes > 1 && commitProtocol === 'two-phase';
