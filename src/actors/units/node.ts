import type { Crossbar } from '../../interconnect/crossbar.js';
import type { OwnLinks } from '../../interconnect/own-links.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { PlatformName } from '../../protocol/platform.js';
import type { Engine } from '../engines/engine.js';
import type { ActorRegistry } from '../wiring/actor-registry.js';
import type { UnitContext } from '../wiring/unit-context.js';
import { BaselineUnits } from './baseline/baseline-units.js';
import { FpgaUnits } from './fpga-units.js';
import type { NodePart, NodeUnits } from './node-units.js';

const UNITS: Record<PlatformName, new (context: UnitContext, engine: Engine, part?: NodePart) => NodeUnits> = {
  fpga: FpgaUnits,
  cpu: BaselineUnits,
};

/** The units of one machine, started, on a clock of their own. */
export class Node {
  readonly kernel: Kernel;
  readonly crossbar: Crossbar;
  readonly ownLinks: OwnLinks;
  readonly registry: ActorRegistry;
  readonly units: NodeUnits;

  constructor(context: UnitContext, engine: Engine, part?: NodePart) {
    this.kernel = context.kernel;
    this.crossbar = context.crossbar;
    this.ownLinks = context.ownLinks;
    this.registry = context.registry;
    this.units = new UNITS[context.settings.platform](context, engine, part);
    this.registry.start(engine);
    for (const unit of this.units.txnUnits) unit.start();
  }

  /** Whatever is not back in its reset state, in words. */
  leftovers(): string[] {
    const filled = this.units.queues.filter(({ size }) => size > 0);
    return [...this.units.leftovers(), ...filled.map(({ name, size }) => `the queue ${name} holds ${size} messages`)];
  }
}
