import type { Crossbar } from '../interconnect/crossbar.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Probe } from '../protocol/observed.js';
import type { Settings } from '../protocol/settings.js';
import type { Timing } from '../protocol/timing.js';
import type { Cast, Machines } from './cast.js';
import type { ContentionProbe } from './contention-probe.js';

/** What the agents and channels of one thread are built on. */
export interface Board {
  readonly settings: Settings;
  readonly timing: Timing;
  readonly kernel: Kernel;
  readonly crossbar: Crossbar;
  readonly probe: Probe;
  /** Only where the probe wants `contention` from the start. */
  readonly contention?: ContentionProbe;
  readonly cast: Cast;
  readonly machines: Machines;
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}
