import type { Readout } from '../actors/units/accelerator.js';
import type { AgentReadout } from '../actors/units/transaction-agent.js';
import { asksStepwise } from '../protocol/acquire.js';
import { STAGES, VOTING_STATES } from '../protocol/life-cycle.js';
import type { PlatformName } from '../protocol/platform.js';
import type { Settings } from '../protocol/settings.js';
import { sum } from '../protocol/sum.js';
import { type BaselineResult, baselineResultOf } from './baseline.js';
import { type Distribution, distributionOf } from './network.js';

const GRANT_CYCLES = 3;

/** How a platform's counters are read. */
interface PlatformFigures {
  /** The cycles in which an agent's transactions were held up by others' locks. */
  blockedCycles(agent: AgentReadout, settings: Settings): number;
  /** The cycles in which they awaited votes, as far as these always come from other nodes. */
  remoteVoteCycles(agent: AgentReadout): number;
  /** A measure of how much an agent had to do, by which agents are compared. */
  workCycles(agent: AgentReadout): number;
  /** The fields of the result that not every run has. */
  furtherFields(settings: Settings, readout: Readout): { baseline?: BaselineResult; distribution?: Distribution };
}

/** The round trip of an uncontended Get. It counts only if a transaction asks stepwise, and so awaits each Get in turn. */
const roundTripOfStep = (settings: Settings): number =>
  asksStepwise(settings) ? 2 * settings.linkCycles + GRANT_CYCLES + settings.receiveCycles : 0;

export const PLATFORM_FIGURES: Record<PlatformName, PlatformFigures> = {
  fpga: {
    blockedCycles: ({ counters, network }, settings) =>
      counters.slotCycles.awaitingGrants -
      Math.max(network?.grantCycles ?? 0, counters.gets * roundTripOfStep(settings)),
    remoteVoteCycles: ({ counters }) => sum(VOTING_STATES.map((state) => counters.slotCycles[state])),
    workCycles: ({ stages }) => Math.max(...STAGES.map((stage) => stages[stage].busyCycles)),
    furtherFields: ({ nodes }, readout) => (nodes > 1 ? { distribution: distributionOf(readout) } : {}),
  },
  cpu: {
    blockedCycles: ({ client }) => client?.blockedCycles ?? 0,
    remoteVoteCycles: () => 0,
    // A client is at work whenever it has a transaction and is not held up by another's lock.
    workCycles: ({ client, counters: { slotCycles } }) =>
      sum(Object.values(slotCycles)) - slotCycles.free - slotCycles.backingOff - (client?.blockedCycles ?? 0),
    furtherFields: ({ clockMHz }, readout) => ({
      baseline: baselineResultOf(readout.agents, clockMHz),
      distribution: distributionOf(readout),
    }),
  },
};
