import type { Settings } from './settings.js';

/** What each step of the accelerator costs, in cycles. */
export interface Timing {
  readonly memoryCycles: number;
  readonly accessCycles: number;
  readonly loadCyclesPerLock: number;
  readonly sendCycles: number;
  readonly receiveCycles: number;
  readonly linkCycles: number;
  /** One read or write of a lock table or a wait queue. Block RAM takes one cycle. */
  readonly tableCycles: number;
  readonly timeoutCycles: number;
}

/** What each step of the CPU baseline costs, in cycles of the clock that keeps the time. */
export interface BaselineTiming {
  readonly sendCycles: number;
  readonly messageCycles: number;
  readonly tableCycles: number;
  readonly dataCycles: number;
  readonly signalCycles: number;
  readonly beginCycles: number;
  /** Before each message or data access that leaves the node. It may be 0. */
  readonly sendDelayCycles: number;
  readonly timeoutCycles: number;
}

/** Threads may run this far ahead of each other, so no link is shorter. */
export const SHORTEST_LINK_CYCLES = 2;

/** The small term keeps a product such as 36.000000000000004 from rounding up. */
export const cyclesOf = (ns: number, clockMHz: number): number => Math.max(1, Math.ceil((ns * clockMHz) / 1000 - 1e-9));

export function timingOf(settings: Settings): Timing {
  return {
    memoryCycles: cyclesOf(settings.memoryLatencyNs, settings.clockMHz),
    accessCycles: settings.accessCycles,
    loadCyclesPerLock: settings.loadCyclesPerLock,
    sendCycles: settings.sendCycles,
    receiveCycles: settings.receiveCycles,
    linkCycles: settings.linkCycles,
    tableCycles: 1,
    timeoutCycles: settings.timeoutCycles,
  };
}

export function baselineTiming(settings: Settings): BaselineTiming {
  const cycles = (ns: number): number => cyclesOf(ns, settings.clockMHz);
  return {
    sendCycles: cycles(settings.cpuSendNs),
    messageCycles: cycles(settings.cpuMessageNs),
    tableCycles: cycles(settings.cpuTableLatencyNs),
    dataCycles: cycles(settings.cpuDataNs),
    signalCycles: cycles(settings.cpuSignalNs),
    beginCycles: cycles(settings.cpuBeginNs),
    sendDelayCycles: settings.cpuSendDelayNs === 0 ? 0 : cycles(settings.cpuSendDelayNs),
    timeoutCycles: cycles(settings.cpuTimeoutMs * 1e6),
  };
}
