import { Crossbar } from '../../interconnect/crossbar.js';
import { OwnLinks } from '../../interconnect/own-links.js';
import { Wires } from '../../interconnect/wires.js';
import { Kernel } from '../../kernel/kernel.js';
import type { AllMachines } from '../../machines/machines.js';
import type { Links } from '../../protocol/links.js';
import type { Probe } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import type { Timing } from '../../protocol/timing.js';
import type { ContentionProbe } from '../probes/contention-probe.js';
import { ActorRegistry } from './actor-registry.js';
import type { RunAhead } from './run-ahead.js';

/** What all nodes of one thread have in common. */
export interface SharedContext {
  readonly settings: Settings;
  readonly timing: Timing;
  readonly machines: AllMachines;
  readonly links?: Links;
  readonly runAhead: RunAhead;
  /** Only where the probe wants `contention` from the start. */
  readonly contention: ContentionProbe | undefined;
  /** Stops the clock until the host has given this agent more tasks. */
  readonly onStarved: (agent: number) => void;
}

/** What the units of one node are built on. They read it for every message, so it is a class, whose shape the JIT knows. */
export class UnitContext implements SharedContext {
  readonly kernel = new Kernel();
  readonly crossbar: Crossbar;
  readonly ownLinks: OwnLinks;
  readonly registry: ActorRegistry;
  readonly settings: Settings;
  readonly timing: Timing;
  readonly machines: AllMachines;
  readonly runAhead: RunAhead;
  /** It starts empty so that the JIT's code for a run with a probe also serves one without. */
  readonly contention: ContentionProbe | undefined = undefined;
  readonly onStarved: (agent: number) => void;

  constructor(
    shared: SharedContext,
    readonly node: number,
    readonly probe: Probe,
  ) {
    this.ownLinks = new OwnLinks(shared.links, shared.settings, this.kernel);
    const wires = new Wires(shared.settings, this.kernel, probe, node);
    this.crossbar = new Crossbar(wires, this.ownLinks, shared.settings, node);
    this.registry = new ActorRegistry(this.kernel, probe);
    this.settings = shared.settings;
    this.timing = shared.timing;
    this.machines = shared.machines;
    this.runAhead = shared.runAhead;
    this.contention = shared.contention;
    this.onStarved = shared.onStarved;
  }
}

/** What the baseline's units use of it. */
export type NodeContext = Omit<UnitContext, 'timing' | 'crossbar' | 'runAhead' | 'contention'>;
