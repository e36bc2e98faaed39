import { FITTED_SPLITS, type MeasuredRun, UNDER_NO_WAIT, UNDER_WAIT } from './barthels.js';
import { between, type Figure, type Tolerance, WITHIN_A_TENTH, WITHIN_HALF_AGAIN, withinPercent } from './figure.js';
import { asMeasured, type Setup } from './setups.js';

export const CREDIT =
  'The measured rows are those of Barthels, Müller, Taranov, Alonso and Hoefler, PVLDB 12(13), from ' +
  'github.com/spcl/vldb19-distributed-locking.';

/** Without `--all`. */
export const MOST_NODES = 16;

const CLIENTS_PER_NODE = 16;
const DELAYED_NODES = 8;
const WAREHOUSES = { few: 64, many: 2048, delayed: 2048 };
/** A warehouse deals its mix of transactions from a deck of so many. */
const DECK = 23;
/** A run has at least so many transactions. Clients that wait for each other deadlock once in some thousand. */
const FEWEST_TXNS = { usual: 5000, withDeadlocks: 20_000 };

const WITHIN_7_POINTS: Tolerance = { text: '±7 pt', accepts: ([low, high]) => [low - 0.07, high + 0.07] };

/** A measured run, and how we repeat it. */
export interface Experiment {
  readonly policy: 'wait' | 'no-wait';
  readonly series: keyof typeof WAREHOUSES;
  readonly nodes: number;
  readonly warehouses: number;
  /** Whether several clients share each warehouse. */
  readonly shared: boolean;
  readonly measured: MeasuredRun;
  readonly setup: Setup;
}

function experiment(policy: Experiment['policy'], series: Experiment['series'], measured: MeasuredRun): Experiment {
  const [nodes, cpuSendDelayNs] = series === 'delayed' ? [DELAYED_NODES, measured.at] : [measured.at, 0];
  const warehouses = WAREHOUSES[series];
  const clients = nodes * CLIENTS_PER_NODE;
  const shared = clients > warehouses;
  const deadlocks = shared && policy === 'wait';
  const decks = Math.ceil(FEWEST_TXNS[deadlocks ? 'withDeadlocks' : 'usual'] / clients / DECK);
  // Clients that share a warehouse share its deck too, and need longer to settle into their queues.
  const txns = DECK * Math.max(decks, shared ? 2 : 1);
  const seedFactor = nodes > MOST_NODES || policy === 'no-wait' ? 0.2 : 0.4;
  const name = `${nodes}N ${series === 'delayed' ? `+${cpuSendDelayNs / 1000} µs` : `${warehouses}W`} ${policy}`;
  const settings = asMeasured(nodes, warehouses, { policy, cpuSendDelayNs, txns });
  return { policy, series, nodes, warehouses, shared, measured, setup: { name, settings, seedFactor } };
}

export const EXPERIMENTS: readonly Experiment[] = (['wait', 'no-wait'] as const).flatMap((policy) =>
  (['few', 'many', 'delayed'] as const).flatMap((series) =>
    (policy === 'wait' ? UNDER_WAIT : UNDER_NO_WAIT)[series].map((run) => experiment(policy, series, run)),
  ),
);

function figuresOf({ policy, series, nodes, shared, measured, setup }: Experiment): Figure[] {
  const id = setup.name.toLowerCase().replace(' µs', 'us').replace('+', 'delay-').replaceAll(' ', '-');
  const common = { setups: [setup], large: nodes > MOST_NODES };
  const time: Figure = {
    ...common,
    id: `time-${id}`,
    label: `${setup.name}, µs`,
    unit: 'µs',
    published: measured.microsecondsPerTxn,
    tolerance: shared ? WITHIN_HALF_AGAIN : series === 'delayed' ? withinPercent(20) : WITHIN_A_TENTH,
    fitted: policy === 'wait' && series === 'few' && nodes in FITTED_SPLITS,
    value: ({ baseline }) => baseline?.microsecondsPerTxn ?? Number.NaN,
  };
  const aborts: Figure = {
    ...common,
    id: `aborts-${id}`,
    label: `${setup.name}, aborts`,
    unit: 'share',
    published: measured.abortRate,
    tolerance: policy === 'wait' ? between(0, 0.01, 'under 1%') : WITHIN_7_POINTS,
    value: ({ abortRate }) => abortRate,
  };
  return shared ? [time, aborts] : [time];
}

const figuresWhere = (holds: (each: Experiment) => boolean): Figure[] => EXPERIMENTS.filter(holds).flatMap(figuresOf);

/** The measurements of the baseline's authors, by section of our table. The tolerances are ours. */
export const MEASURED: Readonly<Record<string, readonly Figure[]>> = {
  'Measured, one client a warehouse': figuresWhere(({ shared, series }) => !shared && series !== 'delayed'),
  'Measured, with an added delay': figuresWhere(({ series }) => series === 'delayed'),
  'Measured, clients that share a warehouse': figuresWhere(({ shared }) => shared),
};
