import type { Settings } from './settings.js';

/** What each step costs, in cycles. The machines know the platform through this alone. */
export interface Timing {
  readonly memoryCycles: number;
  readonly accessCycles: number;
  readonly loadCyclesPerLock: number;
  readonly sendCycles: number;
  readonly receiveCycles: number;
  readonly linkCycles: number;
  /** One read or write of a lock table or a wait queue. */
  readonly tableCycles: number;
  /** Whether a sender waits for the answer to one request before it sends the next. */
  readonly oneRequestAtATime: boolean;
  /** Whether two keys of one transaction that conflict at one entry stay two requests, so that it waits for itself. */
  readonly waitsForItself: boolean;
  readonly timeoutCycles: number;
}

/** Threads may run this far ahead of each other, so no link is shorter. */
export const SHORTEST_LINK_CYCLES = 2;

/** The small term keeps a product such as 36.000000000000004 from rounding up. */
export const cyclesOf = (ns: number, clockMHz: number): number => Math.max(1, Math.ceil((ns * clockMHz) / 1000 - 1e-9));

export function timingOf(settings: Settings): Timing {
  const cycles = (ns: number): number => cyclesOf(ns, settings.clockMHz);
  const fpga: Timing = {
    memoryCycles: cycles(settings.memoryLatencyNs),
    accessCycles: settings.accessCycles,
    loadCyclesPerLock: settings.loadCyclesPerLock,
    sendCycles: settings.sendCycles,
    receiveCycles: settings.receiveCycles,
    linkCycles: settings.linkCycles,
    tableCycles: 1,
    oneRequestAtATime: false,
    waitsForItself: false,
    timeoutCycles: settings.timeoutCycles,
  };
  if (settings.platform === 'fpga') return fpga;
  // The lock server of Barthels et al., which is the paper's baseline.
  return {
    memoryCycles: cycles(settings.cpuTableLatencyNs),
    tableCycles: cycles(settings.cpuTableLatencyNs),
    linkCycles: Math.max(SHORTEST_LINK_CYCLES, cycles(settings.cpuMessageNs)),
    // Software has none of the pipeline's costs: they are in the two latencies.
    accessCycles: 1,
    loadCyclesPerLock: 1,
    sendCycles: 1,
    receiveCycles: 1,
    oneRequestAtATime: true,
    waitsForItself: true,
    timeoutCycles: cycles(settings.cpuTimeoutMs * 1e6),
  };
}
