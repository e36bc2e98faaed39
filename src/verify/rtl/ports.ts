import { InputError } from '../../protocol/errors.js';
import { POLICY_RULES } from '../policy-rules.js';
import type { LockManagerConfig } from '../spec/lock-manager.js';

/** One Lock Agent to be built: its variant, its sizes and the widths of a sender's name. */
export interface Shape extends Omit<LockManagerConfig, 'tableCycles'> {
  readonly agentBits: number;
  readonly indexBits: number;
}

/** Enough for one node of any design, with the default `maxLocksPerTxn`. */
export const USUAL_WIDTHS = { agentBits: 4, indexBits: 9 } as const;
export const SIZE_PARAMETERS = ['TABLE_ENTRIES', 'WAIT_QUEUE_ENTRIES', 'PROBE_LIMIT'];
export const WIDTH_PARAMETERS = ['AGENT_BITS', 'INDEX_BITS'];
export const INTERFACE_PAGE = 'docs/rtl.md describes the interface.';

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
}

const DIRECTIONS: Readonly<Record<string, string>> = { IN: 'input', OUT: 'output', INOUT: 'inout' };

/** From the header of the class that Verilator generates. An unpacked array counts as 0 bits. */
export function portsIn(header: string): Port[] {
  return [...header.matchAll(/VL_(INOUT|IN|OUT)(?:\d+|W)?\((\(?)&(\w+)[^,]*,(-?\d+),(-?\d+)/g)].map(
    ([, direction, isArray, name, high, low]) => ({
      name,
      direction: DIRECTIONS[direction],
      bits: isArray ? 0 : Math.abs(Number(high) - Number(low)) + 1,
    }),
  );
}

function portsFor(shape: Shape, hasAge: boolean): (Port & { readonly mostBits: number })[] {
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
    ...(hasAge || POLICY_RULES[shape.policy].byAge ? [port('req_age', 'input', AGE_BITS, 64)] : []),
    ...channel('resp', 'output', 'input'),
  ];
}

export const hasAgePort = (ports: readonly Port[]): boolean => ports.some(({ name }) => name === 'req_age');

/** Refuses a top module with all that is wrong with its ports. Further outputs do no harm. */
export function requirePorts(top: string, ports: readonly Port[], shape: Shape): void {
  const wanted = portsFor(shape, hasAgePort(ports));
  const problems = wanted.flatMap(({ name, direction, bits, mostBits }) => {
    const found = ports.find((port) => port.name === name);
    if (!found)
      return `The ${direction} ${name} is missing${name === 'req_age' ? `; policy=${shape.policy} needs it` : ''}.`;
    if (found.direction !== direction) return `${name} is an ${found.direction}, and must be an ${direction}.`;
    if (found.bits === 0) return `${name} is an unpacked array, and must be a vector.`;
    if (found.bits >= bits && found.bits <= mostBits) return [];
    const size = name.endsWith('_entry') ? ` with TABLE_ENTRIES=${shape.tableEntries}` : '';
    return `${name} has a width of ${found.bits}, and needs ${bits}${mostBits > bits ? ` to ${mostBits}` : ''}${size}.`;
  });
  for (const { name, direction } of ports) {
    if (direction !== 'output' && !wanted.some((port) => port.name === name))
      problems.push(`Nothing would drive the ${direction} ${name}. Tie it off in a wrapper.`);
  }
  if (problems.length === 0) return;
  const lines = problems.map((problem) => `  ${problem}`);
  throw new InputError([`The ports of ${top} are not a Lock Agent's:`, ...lines, INTERFACE_PAGE].join('\n'));
}
