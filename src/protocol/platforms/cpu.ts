import { baselineTiming } from '../timing.js';
import type { Platform } from './questions.js';
import { ServerMap, serverOf } from './server-map.js';

/** The paper's baseline: clients that run one transaction at a time, and lock servers in software. */
export const cpu: Platform = {
  words: { agent: 'client', shortAgent: 'client', lockUnit: 'server' },
  lockUnitName: (settings, place) => `S${serverOf(settings, place)}`,
  holderName: () => 'client',
  stages: [],
  // The servers of one node vote too.
  votingStates: () => ['awaitingVotes'],

  addressMap: (settings) => new ServerMap(settings),
  partitionsWithinNode: true,

  fixed: { slots: 1 },
  tagsEntries: true,
  isHardware: false,

  timeoutCycles: (settings) => baselineTiming(settings).timeoutCycles,
  messageCycles: (settings) => baselineTiming(settings).messageCycles,
  // The baseline does not batch messages. Its RDMA latency is fitted, as docs/evidence/reproduction.md describes.
  networkFigures: ({ cpuModel }) => ({
    rdma: { batchMessages: 1, networkLatencyNs: cpuModel === 1 ? 1688 : 2768 },
    cxl: { batchMessages: 1 },
  }),

  hasCoordinator: false,
  waitsForItself: true,
  knowsOwners: true,

  // The clients and servers of one node share memory.
  splitsNode: false,
  eventShare: 0.1,
};
