import type { Crossbar } from '../../interconnect/crossbar.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { AllMachines } from '../../machines/machines.js';
import type { Probe } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import type { Timing } from '../../protocol/timing.js';
import type { ContentionProbe } from '../probes/contention-probe.js';
import type { ActorRegistry } from './actor-registry.js';

/** What the agents and channels of one node are built on. */
export interface UnitContext {
  readonly settings: Settings;
  readonly timing: Timing;
  readonly node: number;
  readonly kernel: Kernel;
  readonly crossbar: Crossbar;
  readonly probe: Probe;
  /** Only where the probe wants `contention` from the start. */
  readonly contention?: ContentionProbe;
  readonly registry: ActorRegistry;
  readonly machines: AllMachines;
  /** Stops the clock until the host has given this agent more tasks. */
  onStarved(agent: number): void;
}
