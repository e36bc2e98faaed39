import { HBM_PORT_NS } from '../../memory/hbm-channel.js';
import type { Settings } from '../../protocol/settings.js';

/** The least time between the starts of two overlapped accesses of one agent, were its HBM port no limit. */
export function closestAccessesNs({ outstandingAccesses, accessCycles, clockMHz }: Settings): number {
  return outstandingAccesses > 1 ? (accessCycles * 1000) / clockMHz : Number.MAX_VALUE;
}

/** Whether the design starts accesses faster than such a port would take them. */
export function outrunsPort(settings: Settings, port: Settings['hbmPort']): boolean {
  return Math.max(closestAccessesNs(settings), HBM_PORT_NS[settings.hbmPort]) < HBM_PORT_NS[port];
}
