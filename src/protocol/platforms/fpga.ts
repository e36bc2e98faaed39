import { AddressMap, channelOf, lockAgentOf, type Place } from '../address.js';
import { STAGES, VOTING_STATES } from '../life-cycle.js';
import type { Key } from '../transaction.js';
import type { Platform } from './questions.js';

class ChannelMap extends AddressMap {
  placeOf(key: Key): Place {
    return this.placeByAddress(key);
  }
}

/** The paper's accelerator. */
export const fpga: Platform = {
  words: { agent: 'Transaction Agent', shortAgent: 'agent', lockUnit: 'Lock Agent' },
  lockUnitName: (_, place) => `C${channelOf(place)}.L${lockAgentOf(place)}`,
  holderName: (slot) => `slot${slot}`,
  stages: STAGES,
  votingStates: ({ nodes, commitProtocol }) => (nodes > 1 && commitProtocol === 'two-phase' ? VOTING_STATES : []),

  addressMap: (settings) => new ChannelMap(settings),
  partitionsWithinNode: false,

  fixed: {},
  tagsEntries: false,
  isHardware: true,

  timeoutCycles: ({ timeoutCycles }) => timeoutCycles,
  messageCycles: ({ linkCycles }) => linkCycles,
  networkFigures: () => ({ rdma: {}, cxl: {} }),

  hasCoordinator: true,
  waitsForItself: false,
  knowsOwners: false,

  splitsNode: true,
  eventShare: 1,
};
