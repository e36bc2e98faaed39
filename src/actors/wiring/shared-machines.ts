import type { AnyStateMachine } from 'xstate';
import { EXTENSIONS } from '../../machines/extensions.js';
import { ALL_MACHINES, type AllMachines } from '../../machines/machines.js';
import type { Engine, MachineActor, SpawnOptions } from '../engines/engine.js';
import { ActorHandle } from './actor-handle.js';
import { type Forwarder, forwarderFor, type Ports } from './forwarder.js';

type Factory = (ports: Ports, ...extended: AnyStateMachine[]) => AnyStateMachine;

interface Shared {
  readonly machine: AnyStateMachine;
  readonly forwarder: Forwarder;
  /** All else that it was built from: the ports that are numbers or flags, and the chart that it extends. */
  readonly constants: readonly unknown[];
  /** The unit that has just asked for it. */
  asking: object | undefined;
}

/** A chart and those that are built on it are shared all or none. */
const EXTENDED = Object.entries(EXTENSIONS).map(([base, extensions]) => [base, ...extensions.map(({ name }) => name)]);
const shared = new WeakMap<AnyStateMachine, Shared>();
/** The next run takes them over if it can, with the code that the JIT has made for them. */
const latest = new Map<Factory, Shared>();

function share(factory: Factory, ports: Ports, extended: readonly AnyStateMachine[]): Shared {
  const forwarder = shared.get(extended[0])?.forwarder ?? forwarderFor(ports);
  const constants = [...Object.values(ports).filter((port) => !(port instanceof Object)), ...extended];
  const known = latest.get(factory);
  if (known?.forwarder === forwarder && known.constants.every((value, n) => value === constants[n])) return known;
  forwarder.selected = forwarder.selectable(ports);
  const machine = factory({ ...ports, ...forwarder.ports }, ...extended);
  const made = { machine, forwarder, constants, asking: undefined };
  shared.set(machine, made);
  latest.set(factory, made);
  return made;
}

/** In one run, ports that are numbers or flags are the same for all units of a kind. */
function sharing(factory: Factory): Factory {
  let own: Shared | undefined;
  return (ports, ...extended) => {
    own ??= share(factory, ports, extended);
    own.asking = own.forwarder.selectable(ports);
    return own.machine;
  };
}

/**
 * Our own machines, each built once for all units of its kind instead of once for each. That makes a large
 * design start many times sooner, and its guards and actions stay in the processor's cache. It rests on what is true of
 * our charts only: they keep nothing but their ports and registers.
 */
export function sharedMachines(replaced: readonly string[]): Partial<AllMachines> {
  const own = [...replaced, ...EXTENDED.filter((family) => family.some((name) => replaced.includes(name))).flat()];
  const factories = Object.entries(ALL_MACHINES) as unknown as [string, Factory][];
  return Object.fromEntries(
    factories.flatMap(([name, factory]) => (own.includes(name) ? [] : [[name, sharing(factory)]])),
  );
}

/** Lets an accelerator be collected once its run has ended. */
export function forgetUnits(): void {
  for (const own of latest.values()) own.asking = own.forwarder.selected = undefined;
}

/** Points a shared machine at its own unit's ports before each event. */
export class SharedHandle extends ActorHandle {
  private readonly forwarder: Forwarder;
  private readonly unit: object | undefined;

  static suits = (machine: AnyStateMachine): boolean => shared.has(machine);

  constructor(id: string, machine: AnyStateMachine, input: unknown) {
    super(id, machine, input);
    const { forwarder, asking } = shared.get(machine) as Shared;
    this.forwarder = forwarder;
    this.unit = asking;
  }

  override start(engine: Engine, options: Pick<SpawnOptions, 'onTransition' | 'timers'>): void {
    this.forwarder.selected = this.unit;
    super.start(engine, options);
  }

  override select(): MachineActor {
    this.forwarder.selected = this.unit;
    return this.actor;
  }
}
