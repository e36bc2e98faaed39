import { printable } from '../../files/printable.js';
import { InputError } from '../../protocol/errors.js';
import { POLICY_RULES } from '../policy-rules.js';
import type { LockManagerConfig } from '../spec/lock-manager.js';
import { type PortName, type PortNames, usualMeaning } from './port-names.js';

/** One Lock Agent to be built: its variant, its sizes and the widths of a sender's name. */
export interface Shape extends Omit<LockManagerConfig, 'tableCycles'> {
  readonly agentBits: number;
  readonly indexBits: number;
}

/** Enough for one node of any design, with the default `maxLocksPerTxn`. */
export const USUAL_WIDTHS = { agentBits: 4, indexBits: 9 } as const;
export const SIZE_PARAMETERS = ['TABLE_ENTRIES', 'WAIT_QUEUE_ENTRIES', 'PROBE_LIMIT'];
export const WIDTH_PARAMETERS = ['AGENT_BITS', 'INDEX_BITS'];
export const INTERFACE_PAGE = 'docs/guides/rtl.md describes the interface.';

export const SLOT_BITS = 6;
export const AGE_BITS = 48;
const WIDEST_FIELD = 32;

export const bitsFor = (values: number): number => Math.max(1, Math.ceil(Math.log2(values)));

/** A design needs the parameters for widths only if it is to be wider than usual. */
export function parametersOf(shape: Shape): Record<string, number> {
  return {
    TABLE_ENTRIES: shape.tableEntries,
    WAIT_QUEUE_ENTRIES: shape.waitQueueEntries,
    PROBE_LIMIT: shape.probeLimit,
    ...(shape.agentBits > USUAL_WIDTHS.agentBits && { AGENT_BITS: shape.agentBits }),
    ...(shape.indexBits > USUAL_WIDTHS.indexBits && { INDEX_BITS: shape.indexBits }),
  };
}

export interface Port {
  readonly name: string;
  readonly direction: string;
  readonly bits: number;
  /** Its name in C++, where that is another. */
  readonly member?: string;
}

/** Maps the name of each of our ports to the design's port that stands for it, if there is one. */
export type Wiring = ReadonlyMap<string, Port & PortName>;

const DIRECTIONS: Readonly<Record<string, string>> = { IN: 'input', OUT: 'output', INOUT: 'inout' };

/** From the header of the class that Verilator generates. An unpacked array counts as 0 bits. */
export function portsIn(header: string): Port[] {
  return [...header.matchAll(/VL_(INOUT|IN|OUT)(?:\d+|W)?\((\(?)&(\w+)[^,]*,(-?\d+),(-?\d+)/g)].map(
    ([, direction, isArray, member, high, low]) => ({
      name: member
        .replace(/^__SYM__/, '')
        .replace(/__0([\da-f]{2})/gi, (_, code) => String.fromCharCode(parseInt(code, 16))),
      member,
      direction: DIRECTIONS[direction],
      bits: isArray ? 0 : Math.abs(Number(high) - Number(low)) + 1,
    }),
  );
}

function portsFor(shape: Shape): (Port & { readonly mostBits: number })[] {
  const port = (name: string, direction: string, bits = 1, mostBits = bits) => ({ name, direction, bits, mostBits });
  const numbers = {
    entry: bitsFor(shape.tableEntries),
    agent: shape.agentBits,
    slot: SLOT_BITS,
    index: shape.indexBits,
  };
  const channel = (prefix: string, forward: string, back: string) => [
    port(`${prefix}_valid`, forward),
    port(`${prefix}_ready`, back),
    port(`${prefix}_kind`, forward, 2),
    port(`${prefix}_mode`, forward, 3),
    ...Object.entries(numbers).map(([field, bits]) => port(`${prefix}_${field}`, forward, bits, WIDEST_FIELD)),
  ];
  return [
    port('clk', 'input'),
    port('rst', 'input'),
    ...channel('req', 'input', 'output'),
    port('req_age', 'input', AGE_BITS, 64),
    ...channel('resp', 'output', 'input'),
  ];
}

/** Finds each of our ports in the design: by `--ports`, else by our own name, else by a usual name if only one fits. */
function wiringOf(top: string, ports: readonly Port[], wanted: readonly Port[], given: PortNames): Wiring {
  const wiring = new Map<string, Port & PortName>();
  const unused = (): Port[] => ports.filter(({ name }) => ![...wiring.values()].some((port) => port.name === name));
  const list = (some: readonly Port[]): string => some.map(({ name }) => name).join(', ');
  for (const [ours, { name, inverted }] of given) {
    if (!wanted.some((port) => port.name === ours))
      throw new InputError(`--ports has ${ours} on the left of =, where one of our ports belongs: ${list(wanted)}.`);
    const port = unused().find((each) => each.name === name);
    if (!port)
      throw new InputError(printable(`--ports names ${name}, but the free ports of ${top} are ${list(unused())}.`));
    wiring.set(ours, { ...port, inverted });
  }
  for (const { name: ours, direction } of wanted.filter(({ name }) => !given.has(name))) {
    const exact = unused().filter(({ name }) => name === ours);
    const usual = unused().filter((port) => port.direction === direction && usualMeaning(port.name).ours === ours);
    const [port, other] = exact.length > 0 ? exact : usual;
    if (port && !other) wiring.set(ours, { ...port, inverted: usualMeaning(port.name).inverted });
  }
  return wiring;
}

/** Refuses a top module with all that is wrong with its ports. Further outputs do no harm. */
export function requirePorts(top: string, ports: readonly Port[], shape: Shape, given: PortNames = new Map()): Wiring {
  const all = portsFor(shape);
  const wiring = wiringOf(top, ports, all, given);
  const wanted = all.filter(({ name }) => name !== 'req_age' || wiring.has(name) || POLICY_RULES[shape.policy].byAge);
  const problems = wanted.flatMap(({ name, direction, bits, mostBits }) => {
    const found = wiring.get(name);
    if (!found)
      return `The ${direction} ${name} is missing${name === 'req_age' ? `; policy=${shape.policy} needs it` : ''}.`;
    if (found.direction !== direction) return `${found.name} is an ${found.direction}, and must be an ${direction}.`;
    if (found.bits === 0) return `${found.name} is an unpacked array, and must be a vector.`;
    if (found.bits >= bits && found.bits <= mostBits) return [];
    const size = name.endsWith('_entry') ? ` with tableEntries=${shape.tableEntries}; --set gives another size` : '';
    return `${found.name} has a width of ${found.bits}, and needs ${bits}${mostBits > bits ? ` to ${mostBits}` : ''}${size}.`;
  });
  const used = [...wiring.values()].map(({ name }) => name);
  const spare = ports.filter(({ name }) => !used.includes(name));
  const missing = wanted.filter(({ name }) => !wiring.has(name));
  const mayBeRenamed = ({ direction }: Port): boolean =>
    [missing, spare].every((some) => some.some((port) => port.direction === direction));
  for (const port of spare.filter(({ direction }) => direction !== 'output'))
    problems.push(
      `Nothing would drive the ${port.direction} ${port.name}.${mayBeRenamed(port) ? '' : ' Tie it off in a wrapper.'}`,
    );
  if (problems.length === 0) return wiring;
  const renamed = missing.filter(mayBeRenamed).map(({ name }) => `${name}=NAME`);
  const advice = renamed.length > 0 ? [`Say what your design calls them: --ports ${renamed.join(',')}`] : [];
  const lines = problems.map((problem) => `  ${printable(problem)}`);
  throw new InputError([`The ports of ${top} are not a Lock Agent's:`, ...lines, ...advice, INTERFACE_PAGE].join('\n'));
}

/** What `design.cpp` needs to know of each port: its name, and which of its bits to invert. */
export function macrosOf(wiring: Wiring): string[] {
  return [...wiring].flatMap(([ours, { name, member = name, bits, inverted }]) => [
    `LOCKLOOM_PORT_${ours}=${member}`,
    `LOCKLOOM_INVERTED_${ours}=${inverted ? 2n ** BigInt(bits) - 1n : 0}u`,
  ]);
}
