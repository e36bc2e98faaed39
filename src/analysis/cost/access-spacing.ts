import type { Settings } from '../../protocol/settings.js';

/** The least time between the starts of two overlapped accesses of one agent, were its HBM port no limit. */
export function closestAccessesNs({ outstandingAccesses, accessCycles, clockMHz }: Settings): number {
  return outstandingAccesses > 1 ? (accessCycles * 1000) / clockMHz : Number.MAX_VALUE;
}
