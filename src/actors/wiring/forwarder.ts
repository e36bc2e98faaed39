import { remembered } from '../../protocol/collections.js';
import { MAX_SLOTS } from '../../protocol/limits.js';

export type Ports = Readonly<Record<string, unknown>>;

/** Ports that pass everything on to those of the `selected` unit. */
export class Forwarder {
  selected: object | undefined = undefined;
  readonly ports: Ports;
  /** A unit's ports as they can be `selected`. All of a kind then have one shape, whose fields the JIT knows. */
  readonly selectable: (ports: Ports) => object;

  /** The ports are written out, so that each call has a call site of its own for the JIT to inline. */
  constructor(source: string) {
    [this.ports, this.selectable] = new Function('given', `const forwarder = given; ${source}`)(this);
  }
}

function membersOf(port: object): string[] {
  const inherited = Object.getPrototypeOf(port);
  const names = [...Object.getOwnPropertyNames(port), ...(inherited === Object.prototype ? [] : membersOf(inherited))];
  return [...new Set(names)].filter((name) => /^\w+$/.test(name) && name !== 'constructor');
}

function callSource(name: string, path: string, { length }: (...args: never[]) => unknown): string {
  const args = Array.from({ length }, (_, n) => `a${n}`);
  return `${name}(${args}) { return ${path}(${args}); }`;
}

function membersSource(port: object, path: string): string {
  const members = membersOf(port).map((member) => {
    const [value, own] = [(port as Ports)[member], `${path}.${member}`];
    if (typeof value === 'function') return callSource(member, own, value as () => unknown);
    return `get ${member}() { return ${own}; } set ${member}(value) { ${own} = value; }`;
  });
  return members.join(' ');
}

/** The only array is an agent's slots. It has as many as any agent can have, and no chart of ours asks for its length. */
function portSource(name: string, port: object): string {
  const path = `forwarder.selected.${name}`;
  if (typeof port === 'function') return callSource(name, path, port as () => unknown);
  if (!Array.isArray(port)) return `${name}: new (class { ${membersSource(port, path)} })()`;
  const slot = `class { constructor(n) { this.n = n; } ${membersSource(port[0], `${path}[this.n]`)} }`;
  return `${name}: ((Slot) => Array.from({ length: ${MAX_SLOTS} }, (_, n) => new Slot(n)))(${slot})`;
}

/** By their source. All runs of a thread use the same, so that the JIT's work on them is not lost. */
const forwarders = new Map<string, Forwarder>();

/** Ports that are numbers or flags are left out. */
export function forwarderFor(example: Ports): Forwarder {
  const ports = Object.entries(example).filter((entry): entry is [string, object] => entry[1] instanceof Object);
  const source = `
    class Unit { constructor(ports) { ${ports.map(([name]) => `this.${name} = ports.${name};`).join(' ')} } }
    return [{ ${ports.map(([name, port]) => portSource(name, port))} }, (ports) => new Unit(ports)];`;
  return remembered(forwarders, source, () => new Forwarder(source));
}
