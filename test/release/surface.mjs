// What is pinned, and how it is read. The tests run this on the current build, and record.mjs on the released one.

import { createHash } from 'node:crypto';

export const HOT = {
  workload: 'ycsb',
  ycsbKeys: 200,
  ycsbLocksPerTxn: 6,
  ycsbSkew: 0.9,
  timeoutCycles: 1500,
  txns: 60,
};

/** Every FPGA variant. In none do a commit's accesses start less than 10 ns apart, which no real HBM port allows. */
export const SETTINGS = {
  'the basic design': {},
  'the smallest design': { design: '1C1L-1A1T', txns: 30 },
  'one agent': { design: '2C1L-1A8T', txns: 60 },
  'the board at 250 MHz': { design: '2C2L-2A2T', clockMHz: 250, txns: 60 },
  'the board at 200 MHz': { design: '4C2L-4A8T', clockMHz: 200, txns: 60, seed: 7 },
  'a flat crossbar': { design: '16C1L-8A8T', txns: 20 },
  'sizes that are no powers of two': { design: '3C3L-5A7T', tableEntries: 1000, waitQueueEntries: 77, txns: 30 },
  'small hashed tables': { design: '1C2L', tableEntries: 2048, mapping: 'hash', txns: 40 },
  'a full wait queue': { ...HOT, design: '1C1L', waitQueueEntries: 4, probeLimit: 2 },
  'transactions left out': { design: '2C2L-2A4T', maxLocksPerTxn: 60, warehouses: 4, txns: 60 },
  'hot keys': { ...HOT, design: '2C2L' },
  'hot keys on one agent': { ...HOT, design: '1C1L-1A16T' },
  'fair queues': { ...HOT, design: '2C2L', queueOrder: 'fair', ycsbWriteShare: 0.2 },
  'no-wait': { ...HOT, design: '2C2L', policy: 'no-wait' },
  'no-wait with retries': { ...HOT, design: '2C2L', policy: 'no-wait', retries: 3, backoffCycles: 100 },
  'wait-die': { design: '2C2L', policy: 'wait-die', warehouses: 8, txns: 40 },
  'fair wait-die with retries': { ...HOT, design: '2C2L', policy: 'wait-die', queueOrder: 'fair', retries: 5 },
  'timeouts with retries': { ...HOT, design: '2C2L', retries: 2 },
  'overlapped accesses': { design: '2C2L', outstandingAccesses: 8, txns: 60 },
  'burst loads': { design: '2C2L', burstLoad: true, txns: 60 },
  'overlap and bursts': { design: '2C2L', clockMHz: 250, outstandingAccesses: 16, burstLoad: true, txns: 60 },
  'jitter and short queues': { design: '2C2L', jitter: 3, queueDepth: 1, responseQueueDepth: 2, txns: 40 },
  'other timings': {
    design: '2C2L-2A4T',
    memoryLatencyNs: 100,
    accessCycles: 3,
    loadCyclesPerLock: 4,
    sendCycles: 5,
    receiveCycles: 4,
    linkCycles: 9,
    txns: 60,
  },
};

export const OBSERVED = { ...HOT, design: '2C2L-2A4T', waitQueueEntries: 2, txns: 20 };
export const SWAPPED = { ...HOT, design: '2C2L-2A4T' };

export const words = (text) => text.split(' ');
export const RUN = words('run 2C2L-2A4T --txns 20 --seed 5 --set retries=2 --engine compiled --check --json');
export const SWEEP = words('sweep 1C2L-2A2T --vary slots=2,4 --seeds 2 --txns 10 --threads 1 --json --out');
export const VECTORS = words('verify --only paths --json --vectors');
export const TRACE_RUN = words('run 1C2L-2A2T --engine compiled --json --trace trace.csv');
export const TRACE_STATS = words('trace stats trace.csv --json');

/** A line for each command, argument, flag and choice of a flag. */
export function flagsOf(command, path = command.name()) {
  const value = ({ required, optional }) => (required ? ' VALUE' : optional ? ' [VALUE]' : '');
  return [
    path,
    ...command.registeredArguments.map(({ variadic }, n) => `${path} ARGUMENT${n + 1}${variadic ? '...' : ''}`),
    ...command.options.flatMap((option) =>
      [option.long, option.short]
        .filter(Boolean)
        .flatMap((flag) => [flag + value(option), ...(option.argChoices ?? []).map((choice) => `${flag} ${choice}`)])
        .map((text) => `${path} ${text}`),
    ),
    ...command.commands.flatMap((child) => flagsOf(child, `${path} ${child.name()}`)),
  ];
}

export const exportsOf = (module) => Object.fromEntries(Object.entries(module).map(([name, it]) => [name, typeof it]));

/** The fields of a plain object, or the methods of a class's instance, inherited ones too. */
function membersOf(port) {
  if (typeof port !== 'object' || port === null) return [];
  if (Array.isArray(port)) return membersOf(port[0]);
  const prototype = Object.getPrototypeOf(port);
  if (prototype === Object.prototype) return Object.keys(port);
  const own = [...Object.keys(port), ...Object.getOwnPropertyNames(prototype)].filter((name) => name !== 'constructor');
  return Object.getPrototypeOf(prototype) === Object.prototype ? own : [...own, ...membersOf(prototype)];
}

const ONE_NODE = { design: '1C1L-1A1T', txns: 1 };
export const EVERY_UNIT = [ONE_NODE, { ...ONE_NODE, nodes: 2 }, { ...ONE_NODE, platform: 'cpu' }];

/** A line for each port that a machine is given, and for each name that `provide` or `extend` can replace. */
export async function machinePartsOf({ emulate, machines }, runs = [ONE_NODE]) {
  const lines = new Set();
  const watched = Object.entries(machines).map(([name, create]) => [
    name,
    (ports, ...extended) => {
      const machine = create(ports, ...extended);
      for (const [key, port] of Object.entries(ports))
        for (const path of [key, ...membersOf(port).map((member) => `${key}.${member}`)])
          lines.add(`${name} port ${path}`);
      for (const kind of ['actions', 'guards'])
        for (const key of Object.keys(machine.implementations[kind])) lines.add(`${name} ${kind} ${key}`);
      for (const key of Object.keys(machine.states)) lines.add(`${name} states ${key}`);
      return machine;
    },
  ]);
  for (const settings of runs) await emulate(settings, { machines: Object.fromEntries(watched) });
  return [...lines].sort();
}

const KINDS = words('begin slot request serve response receive access end contention abort queue');

/** How many events of each kind a run gives, and the last of them. */
export async function eventsOf({ emulate }) {
  const seen = {};
  const next = (event) => {
    seen[event.kind] = { count: (seen[event.kind]?.count ?? 0) + 1, last: JSON.parse(JSON.stringify(event)) };
  };
  await emulate(OBSERVED, { observers: [{ kinds: KINDS, next }] });
  return seen;
}

/**
 * A run's result, with the count and the hash of its events of each kind, and the hash of their order. `fields` names
 * the kinds, and the fields of each at any depth that count, so that later ones may stand beside them.
 */
export async function streamOf({ emulate }, settings, fields) {
  const order = createHash('sha256');
  const kinds = {};
  const next = (event) => {
    kinds[event.kind] ??= { count: 0, hash: createHash('sha256') };
    kinds[event.kind].count++;
    kinds[event.kind].hash.update(JSON.stringify(event, fields[event.kind]));
    order.update(event.kind);
  };
  const { config, result } = await emulate(settings, { observers: [{ kinds: Object.keys(fields), next }] });
  const short = (hash) => hash.digest('hex').slice(0, 16);
  const events = Object.entries(kinds).map(([kind, { count, hash }]) => [kind, `${count} ${short(hash)}`]);
  return { config, result, events: { ...Object.fromEntries(events), order: short(order) } };
}
