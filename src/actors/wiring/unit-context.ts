import type { Crossbar } from '../../interconnect/crossbar.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { AllMachines } from '../../machines/machines.js';
import type { Probe } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import type { Timing } from '../../protocol/timing.js';
import type { ContentionProbe } from '../probes/contention-probe.js';
import type { ActorRegistry } from './actor-registry.js';

/** What the units of one node are built on, on either platform. */
export interface NodeContext {
  readonly settings: Settings;
  readonly node: number;
  readonly kernel: Kernel;
  readonly probe: Probe;
  readonly registry: ActorRegistry;
  readonly machines: AllMachines;
  /** Stops the clock until the host has given this agent more tasks. */
  onStarved(agent: number): void;
}

/** What the accelerator's agents and channels have besides. */
export interface UnitContext extends NodeContext {
  readonly timing: Timing;
  readonly crossbar: Crossbar;
  /** Only where the probe wants `contention` from the start. */
  readonly contention?: ContentionProbe;
}
