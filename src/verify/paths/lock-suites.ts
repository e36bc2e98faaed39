import { ALL_MODES } from '../../analysis/check/mode-rights.js';
import { MESSAGE_TITLES, messageLine } from '../../analysis/check/violation.js';
import { remembered } from '../../protocol/collections.js';
import {
  type Clients,
  type LockContext,
  type LockEvent,
  type LockManagerConfig,
  type LockManagerRequest,
  type LockManagerResponse,
  lockManagerSpec,
} from '../spec/lock-manager.js';
import { modeText } from '../spec/specification.js';
import { assignments, extensionsOf, type LockVariant } from '../variants.js';
import { type Awaitable, type Driver, type Path, Suite } from './suite.js';

/** The adapter to a lock manager under test. */
export interface LockManager {
  /** Serves one request to its end: its own response first, then a Granted for each waiter that it lets in. */
  request(request: LockManagerRequest): Awaitable<readonly LockManagerResponse[]>;
}

/** Gives a lock manager in its reset state. It is called before each path. */
export type LockManagerFactory = (config: LockManagerConfig) => Awaitable<LockManager>;

export interface LockSuite {
  readonly config: LockManagerConfig;
  readonly suite: Suite<LockEvent, LockContext>;
}

export type Shape = Clients & Pick<LockManagerConfig, 'tableEntries' | 'waitQueueEntries' | 'probeLimit'>;

/** Each is small enough to walk whole, and is there for what its comment names. */
export const SHAPES: readonly Shape[] = [
  // Every pair of modes, as holders, as waiters and as denied.
  { txns: 2, modes: ALL_MODES, mostOpen: 2, tableEntries: 1, waitQueueEntries: 1, probeLimit: 1 },
  // Group modes, passing waiters, and handing on to several.
  { txns: 3, modes: ['IS', 'IX', 'S', 'X'], mostOpen: 3, tableEntries: 1, waitQueueEntries: 2, probeLimit: 2 },
  // A long list, left from its head, middle and tail.
  { txns: 4, modes: ['X'], mostOpen: 4, tableEntries: 1, waitQueueEntries: 4, probeLimit: 2 },
  // A full queue.
  { txns: 3, modes: ['S', 'X'], mostOpen: 3, tableEntries: 1, waitQueueEntries: 1, probeLimit: 2 },
  // Two entries that compete for one pool.
  { txns: 3, modes: ['X'], mostOpen: 4, tableEntries: 2, waitQueueEntries: 2, probeLimit: 2 },
];

/** With upgrades, or with the order of the holders, there are many more states to each shape. So these are smaller. */
const EXTENDED_SHAPES: readonly Shape[] = [
  { txns: 2, modes: ['IS', 'IX', 'S', 'X'], mostOpen: 2, tableEntries: 1, waitQueueEntries: 1, probeLimit: 1 },
  { txns: 3, modes: ['S', 'X'], mostOpen: 3, tableEntries: 1, waitQueueEntries: 2, probeLimit: 1 },
  { txns: 3, modes: ['S', 'X'], mostOpen: 3, tableEntries: 1, waitQueueEntries: 1, probeLimit: 2 },
  { txns: 4, modes: ['X'], mostOpen: 4, tableEntries: 1, waitQueueEntries: 3, probeLimit: 1 },
];

export function requestOf({ type, ...request }: LockEvent): LockManagerRequest {
  return { kind: type, ...request };
}

export const lineOf = ({ txn, kind, mode, entry, upgrade }: LockManagerRequest | LockManagerResponse): string =>
  messageLine(`T${txn}`, kind, modeText(mode, upgrade), `entry ${entry}`);

function tell({ event, expected }: Path<LockEvent, LockContext>[number], passed: boolean): string[] {
  return [requestOf(event), ...(passed ? expected : [])].map(lineOf);
}

function suiteOf({ txns, modes, mostOpen, ...sizes }: Shape, variant: LockVariant, tableCycles: number): LockSuite {
  const config = Object.freeze({ ...variant, ...sizes, tableCycles });
  // An X that is granted at once shows that the path has left nothing behind.
  const epilogue = Array.from({ length: sizes.tableEntries }, (_, entry): LockEvent[] => [
    { type: 'get', txn: 1, entry, mode: 'X' },
    { type: 'release', txn: 1, entry, mode: 'X' },
  ]);
  const name = `a Lock Agent with ${assignments(config).join(' ')}`;
  return {
    config,
    suite: new Suite(name, () => lockManagerSpec(config, { txns, modes, mostOpen }), tell, epilogue.flat()),
  };
}

const generated = new Map<string, LockSuite[]>();

export function lockSuites({ policy, queueOrder, acquire }: LockVariant, tableCycles = 1): LockSuite[] {
  const variant = { policy, queueOrder, ...(acquire && { acquire }) };
  const shapes = extensionsOf(variant, ['lockAgent']).length > 0 ? EXTENDED_SHAPES : SHAPES;
  return remembered(generated, JSON.stringify([variant, tableCycles]), () =>
    shapes.map((shape) => suiteOf(shape, variant, tableCycles)),
  );
}

function responsesText(responses: readonly LockManagerResponse[]): string {
  const texts = responses.map(({ kind, mode, txn, entry, upgrade, cycles }) => {
    const when = cycles === undefined ? '' : ` in cycle ${cycles}`;
    return `${MESSAGE_TITLES[kind] ?? JSON.stringify(kind)} ${modeText(mode, upgrade)} to T${txn} for entry ${entry}${when}`;
  });
  return texts.join(', then ') || 'nothing';
}

function difference(expected: LockContext['expected'], actual: readonly LockManagerResponse[]): string | undefined {
  if (!Array.isArray(actual)) return `Expected a list of responses, but got ${JSON.stringify(actual)}.`;
  const same = (got: LockManagerResponse, n: number): boolean =>
    (['kind', 'txn', 'entry', 'mode', 'upgrade'] as const).every((field) => got[field] === expected[n][field]) &&
    (got.cycles ?? expected[n].cycles) === expected[n].cycles;
  if (actual.length === expected.length && actual.every(same)) return undefined;
  return `Expected ${responsesText(expected)}; got ${responsesText(actual)}.`;
}

export function lockDriver(create: LockManagerFactory, config: LockManagerConfig): Driver<LockEvent, LockContext> {
  return async () => {
    const manager = await create(config);
    return ({ event, expected }) => {
      const actual = manager.request(requestOf(event));
      return Array.isArray(actual)
        ? difference(expected, actual)
        : Promise.resolve(actual).then((responses) => difference(expected, responses));
    };
  };
}
