import type { AnyStateMachine, EventObject } from 'xstate';
import { type AllMachines, MACHINES, NETWORK_MACHINES } from '../../machines/machines.js';
import type { Engine, SpawnOptions } from '../engines/engine.js';
import { ActorHandle } from './actor-handle.js';

type Ports = Readonly<Record<string, unknown>>;
type Factory = (ports: Ports, ...extended: AnyStateMachine[]) => AnyStateMachine;

/** Ports that pass everything on to those of the unit that was selected last. */
class Forwarder {
  unit: Ports | undefined = undefined;
  readonly slots: unknown[] = [];
  readonly ports: Ports;

  /** The ports are written out, so that each call has a call site of its own for the JIT to inline. */
  constructor(source: string) {
    this.ports = new Function('forwarder', `const selected = forwarder; return { ${source} };`)(this);
  }

  select(unit: Ports | undefined): void {
    if (unit === this.unit) return;
    this.unit = unit;
    const slots = unit?.slots as readonly unknown[] | undefined;
    if (slots) for (let n = 0; n < slots.length; n++) this.slots[n] = slots[n];
    else if (!unit) this.slots.length = 0;
  }
}

/** By their source. All runs of a thread use the same, so that the JIT sees one shape for each port. */
const forwarders = new Map<string, Forwarder>();
/** The second of each is built on the first, so they are shared both or neither. */
const EXTENDED = [
  ['slot', 'twoPhaseSlot'],
  ['responseReceiver', 'twoPhaseReceiver'],
];
/** Each shared machine, and the unit that has just asked for it. */
const shared = new WeakMap<AnyStateMachine, { readonly forwarder: Forwarder; latest: Ports }>();

function membersOf(port: object): string[] {
  const inherited = Object.getPrototypeOf(port);
  const names = [...Object.getOwnPropertyNames(port), ...(inherited === Object.prototype ? [] : membersOf(inherited))];
  return [...new Set(names)].filter((name) => /^\w+$/.test(name) && name !== 'constructor');
}

function callSource(name: string, path: string, { length }: (...args: never[]) => unknown): string {
  const args = Array.from({ length }, (_, n) => `a${n}`);
  return `${name}(${args}) { return ${path}(${args}); }`;
}

/** The only array is an agent's slots, which are copied in. */
function portSource(name: string, port: object): string {
  if (typeof port === 'function') return callSource(name, `selected.unit.${name}`, port as () => unknown);
  if (Array.isArray(port)) return `${name}: selected.slots`;
  const members = membersOf(port).map((member) => {
    const [value, path] = [(port as Ports)[member], `selected.unit.${name}.${member}`];
    if (typeof value === 'function') return callSource(member, path, value as () => unknown);
    return `get ${member}() { return ${path}; } set ${member}(value) { ${path} = value; }`;
  });
  return `${name}: new (class { ${members.join(' ')} })()`;
}

function forwarderFor(first: Ports): Forwarder {
  const source = Object.entries(first)
    .flatMap(([name, port]) => (port instanceof Object ? portSource(name, port) : []))
    .join();
  const forwarder = forwarders.get(source) ?? new Forwarder(source);
  forwarders.set(source, forwarder);
  return forwarder;
}

function sharing(factory: Factory): Factory {
  let machine: AnyStateMachine | undefined;
  let forwarder: Forwarder | undefined;
  return (ports, ...extended) => {
    forwarder ??= shared.get(extended[0])?.forwarder ?? forwarderFor(ports);
    forwarder.select(ports);
    // Ports that are numbers or flags are the same for all units of a kind.
    machine ??= factory({ ...ports, ...forwarder.ports }, ...extended);
    shared.set(machine, { forwarder, latest: ports });
    return machine;
  };
}

/**
 * The accelerator's own machines, each built once for all units of its kind instead of once for each. That makes a large
 * design start many times sooner, and its guards and actions stay in the processor's cache. It rests on what is true of
 * our charts only: they keep nothing but their ports and registers.
 */
export function sharedMachines(replaced: readonly string[]): Partial<AllMachines> {
  const own = [...replaced, ...EXTENDED.filter((pair) => pair.some((name) => replaced.includes(name))).flat()];
  const factories = Object.entries({ ...MACHINES, ...NETWORK_MACHINES }) as unknown as [string, Factory][];
  return Object.fromEntries(
    factories.flatMap(([name, factory]) => (own.includes(name) ? [] : [[name, sharing(factory)]])),
  );
}

/** Lets a finished accelerator be collected. */
export function deselectUnits(): void {
  for (const forwarder of forwarders.values()) forwarder.select(undefined);
}

/** Points a shared machine at its own unit's ports before each event. */
export class SharedHandle extends ActorHandle {
  private readonly forwarder: Forwarder;
  private readonly ports: Ports;

  static suits = (machine: AnyStateMachine): boolean => shared.has(machine);

  constructor(id: string, machine: AnyStateMachine, input: unknown) {
    super(id, machine, input);
    const { forwarder, latest } = shared.get(machine) as { forwarder: Forwarder; latest: Ports };
    this.forwarder = forwarder;
    this.ports = latest;
  }

  override start(engine: Engine, options: Pick<SpawnOptions, 'onTransition' | 'timers'>): void {
    this.forwarder.select(this.ports);
    super.start(engine, options);
  }

  override send(event: EventObject): void {
    this.forwarder.select(this.ports);
    super.send(event);
  }
}
