import type { SettingsInput } from '../../protocol/resolve-settings.js';
import type { Settings } from '../../protocol/settings.js';
import {
  AT_LOWER_LEVELS,
  FITTED_SPLITS,
  type MeasuredRun,
  REACH,
  REMOTE_LOCKS,
  UNDER_NO_WAIT,
  UNDER_WAIT,
} from './barthels.js';
import {
  between,
  type Figure,
  type Tolerance,
  WITHIN_A_TENTH,
  WITHIN_HALF_AGAIN,
  withinPercent,
  withinPoints,
} from './figure.js';
import { asMeasured, type Setup } from './setups.js';

export const CREDIT =
  'The measured rows are those of Barthels, Müller, Taranov, Alonso and Hoefler, PVLDB 12(13), from ' +
  'github.com/spcl/vldb19-distributed-locking.';

/** Runs with more nodes than this are made only with `--all`. */
export const MOST_NODES = 16;

const CLIENTS_PER_NODE = 16;
const DELAYED_NODES = 8;
const WAREHOUSES = { few: 64, many: 2048, delayed: 2048 };
/** A warehouse deals its mix of transactions from a deck of so many. */
const DECK = 23;
const FEWEST_TXNS = 5000;

/** What the authors varied besides the nodes and the warehouses, and how we repeat and judge those runs. */
interface Variant {
  readonly name: string;
  readonly settings: SettingsInput & Partial<Pick<Settings, 'isolation'>>;
  readonly runs: Partial<typeof UNDER_WAIT>;
  readonly seedFactor: number;
  /** The least length of a run, and the tolerance for its abort rate, where clients share a warehouse. */
  readonly shared: { readonly fewestTxns: number; readonly aborts: Tolerance };
}

const WAIT: Variant = {
  name: 'wait',
  settings: {},
  runs: UNDER_WAIT,
  seedFactor: 0.4,
  // Clients that wait for each other deadlock once in some thousand transactions.
  shared: { fewestTxns: 20_000, aborts: between(0, 0.01, 'under 1%') },
};

const NO_WAIT: Variant = {
  name: 'no-wait',
  settings: { policy: 'no-wait' },
  runs: UNDER_NO_WAIT,
  seedFactor: 0.2,
  shared: { fewestTxns: FEWEST_TXNS, aborts: withinPoints(7) },
};

const LOWER_LEVELS = (['repeatable-read', 'read-committed'] as const).map(
  (isolation): Variant => ({
    ...WAIT,
    name: isolation,
    settings: { isolation },
    runs: { few: AT_LOWER_LEVELS[isolation] },
  }),
);

/** A measured run, and how we repeat it. */
export interface Experiment {
  readonly variant: Variant;
  readonly series: keyof typeof WAREHOUSES;
  readonly nodes: number;
  readonly warehouses: number;
  /** Whether several clients share each warehouse. */
  readonly shared: boolean;
  readonly measured: MeasuredRun;
  readonly setup: Setup;
}

function experiment(variant: Variant, series: Experiment['series'], measured: MeasuredRun): Experiment {
  const [nodes, cpuSendDelayNs] = series === 'delayed' ? [DELAYED_NODES, measured.at] : [measured.at, 0];
  const warehouses = WAREHOUSES[series];
  const clients = nodes * CLIENTS_PER_NODE;
  const shared = clients > warehouses;
  const decks = Math.ceil((shared ? variant.shared.fewestTxns : FEWEST_TXNS) / clients / DECK);
  // Clients that share a warehouse share its deck too, and need longer to settle into their queues.
  const txns = DECK * Math.max(decks, shared ? 2 : 1);
  const seedFactor = nodes > MOST_NODES ? 0.2 : variant.seedFactor;
  const name = `${nodes}N ${series === 'delayed' ? `+${cpuSendDelayNs / 1000} µs` : `${warehouses}W`} ${variant.name}`;
  const settings = asMeasured(nodes, warehouses, { ...variant.settings, cpuSendDelayNs, txns });
  return { variant, series, nodes, warehouses, shared, measured, setup: { name, settings, seedFactor } };
}

const experimentsOf = (variant: Variant): Experiment[] =>
  (['few', 'many', 'delayed'] as const).flatMap(
    (series) => variant.runs[series]?.map((run) => experiment(variant, series, run)) ?? [],
  );

const SERIALIZABLE = [WAIT, NO_WAIT].flatMap(experimentsOf);

/** The runs that show throughput against nodes. */
export const SCALING = SERIALIZABLE.filter(({ variant, series }) => variant === WAIT && series !== 'delayed');

function figuresOf({ variant, series, nodes, shared, measured, setup }: Experiment): Figure[] {
  const run = setup.name.toLowerCase().replace(' µs', 'us').replace('+', 'delay-').replaceAll(' ', '-');
  const of = (id: string, label: string) => ({
    id: `${id}-${run}`,
    label: `${setup.name}, ${label}`,
    setups: [setup],
    large: nodes > MOST_NODES,
  });
  const figures: Figure[] = [
    {
      ...of('time', 'µs'),
      unit: 'µs',
      published: measured.microsecondsPerTxn,
      tolerance: shared ? WITHIN_HALF_AGAIN : series === 'delayed' ? withinPercent(20) : WITHIN_A_TENTH,
      fitted: variant === WAIT && series === 'few' && nodes in FITTED_SPLITS,
      value: ({ baseline }) => baseline?.microsecondsPerTxn ?? Number.NaN,
    },
  ];
  if (variant !== NO_WAIT && series === 'few' && nodes === REMOTE_LOCKS.nodes) {
    figures.push({
      ...of('remote', 'remote'),
      unit: 'share',
      published: REMOTE_LOCKS[variant.settings.isolation ?? 'serializable'],
      tolerance: WITHIN_A_TENTH,
      // The length of a customer look-up by name was fitted to this figure. Below serializable, a look-up takes no locks.
      fitted: variant === WAIT,
      value: ({ distribution }) => distribution?.remoteLockShare ?? Number.NaN,
    });
  }
  if (!shared) return figures;
  figures.push({
    ...of('aborts', 'aborts'),
    unit: 'share',
    published: measured.abortRate,
    tolerance: variant.shared.aborts,
    value: ({ abortRate }) => abortRate,
  });
  if (variant !== WAIT) return figures;
  // The order in which TPC-C's tables get their keys was chosen to match the next two figures.
  const servers: Figure = {
    ...of('servers', 'servers'),
    unit: 'mean',
    published: REACH[nodes].servers,
    tolerance: withinPercent(15),
    fitted: true,
    value: ({ baseline }) => baseline?.serversPerTxn ?? Number.NaN,
  };
  const voting: Figure = {
    ...of('voting', 'voting'),
    unit: 'share',
    published: REACH[nodes].voting,
    tolerance: withinPoints(5),
    fitted: true,
    value: ({ distribution }) => distribution?.votingShare ?? Number.NaN,
  };
  return [...figures, servers, voting];
}

const figuresWhere = (holds: (each: Experiment) => boolean): Figure[] => SERIALIZABLE.filter(holds).flatMap(figuresOf);

/** The measurements of the baseline's authors, by section of our table. The tolerances are ours. */
export const MEASURED: Readonly<Record<string, readonly Figure[]>> = {
  'Measured, one client a warehouse': figuresWhere(({ shared, series }) => !shared && series !== 'delayed'),
  'Measured, at lower isolation levels': LOWER_LEVELS.flatMap(experimentsOf).flatMap(figuresOf),
  'Measured, with an added delay': figuresWhere(({ series }) => series === 'delayed'),
  'Measured, clients that share a warehouse': figuresWhere(({ shared }) => shared),
};
