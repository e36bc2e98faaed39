import { ALL_MODES } from '../../analysis/check/mode-rights.js';
import { type Place, placeAt } from '../../protocol/address.js';
import type { ModeName } from '../../protocol/modes.js';
import type { Settings } from '../../protocol/settings.js';
import { POLICY_RULES } from '../policy-rules.js';
import type { Lock } from '../rigs/task.js';
import {
  assignments,
  INTERACTIVE,
  LOCK_VARIANTS,
  type LockVariant,
  needsTimer,
  ORDERED,
  PAPER,
  WOUNDING,
} from '../variants.js';

/** Where the locks `a` and `b` live. */
export const LAYOUTS = {
  /** Each has a link of its own, so their messages overtake each other freely. A second waiter is denied. */
  apart: { places: [placeAt(0, 0, 0), placeAt(1, 0, 0)], tableEntries: 1, waitQueueEntries: 1, probeLimit: 1 },
  /** They share a link and a pool, in which two may wait for one lock. A third waiter is denied. */
  together: { places: [placeAt(0, 0, 0), placeAt(0, 0, 1)], tableEntries: 2, waitQueueEntries: 2, probeLimit: 2 },
  /** `a` and `c` live on node 0, `b` and `d` on node 1. A node has one Lock Agent, and room for one Prepare. */
  nodes: {
    places: [placeAt(0, 0, 0, 0), placeAt(0, 0, 0, 1), placeAt(0, 0, 1, 0), placeAt(0, 0, 1, 1)],
    tableEntries: 2,
    waitQueueEntries: 1,
    probeLimit: 1,
  },
};

export interface AgentPlan {
  readonly slots: number;
  readonly retries: number;
  /** Each like `X a, S b`. */
  readonly txns: readonly string[];
  /** In the layout `nodes`. Node 2 has no locks, so that both others can be participants. */
  readonly node?: number;
}

/** A small system. Under wait-die, the first transaction of the first agent is the oldest. */
export interface Scenario {
  readonly variant: LockVariant;
  readonly layout: keyof typeof LAYOUTS;
  readonly agents: readonly AgentPlan[];
  /** In the layout `nodes`. */
  readonly commitProtocol?: Settings['commitProtocol'];
  /** No timer runs out and no queue is full, so only the policy or the order of the locks can prevent a deadlock. */
  readonly timerOff?: boolean;
}

const LOCK_NAMES = 'abcd';

export function lockName({ layout }: Scenario, place: Place): string {
  return `lock ${LOCK_NAMES[LAYOUTS[layout].places.indexOf(place)]}`;
}

export function txnName({ agents }: Scenario, agent: number, task: number): string {
  return `T${agents.slice(0, agent).reduce((sum, { txns }) => sum + txns.length, task + 1)}`;
}

export function requestsOf(text: string, layout: Scenario['layout']): Lock[] {
  return text.split(', ').map((lock) => {
    const [mode, name] = lock.split(' ');
    return { mode: mode as ModeName, place: LAYOUTS[layout].places[LOCK_NAMES.indexOf(name)] };
  });
}

export function scenarioText(scenario: Scenario): string {
  const { variant, layout, agents, commitProtocol, timerOff } = scenario;
  const timer = timerOff ? ', and the timer off' : '';
  const plans = agents.map(({ slots, retries, txns, node }, agent) => {
    const named = txns.map((text, task) => `${txnName(scenario, agent, task)} (${text})`);
    return (
      named.join(slots === 1 ? ' then ' : ' beside ') +
      (retries > 0 ? ' with a retry' : '') +
      (node === undefined ? '' : ` on node ${node}`)
    );
  });
  if (commitProtocol) {
    const settings = assignments({ ...variant, commitProtocol, prepareSlots: 1 }).join(' ');
    return `${plans.join(', ')}, where node 0 has the locks a and c and node 1 has b and d, with ${settings}${timer}`;
  }
  const where = layout === 'apart' ? 'two Lock Agents' : 'one Lock Agent';
  return `${plans.join(', ')} on ${where} with ${assignments(variant).join(' ')}${timer}`;
}

type Plans = readonly (readonly AgentPlan[])[];
type Surroundings = Omit<Scenario, 'variant' | 'agents'>;

const TOGETHER: Surroundings = { layout: 'together' };
const APART: Surroundings = { layout: 'apart' };
const TWO_PHASE: Surroundings = { layout: 'nodes', commitProtocol: 'two-phase' };
const ONE_PHASE: Surroundings = { layout: 'nodes', commitProtocol: 'one-phase' };

function each(variants: readonly LockVariant[], plans: Plans, ...surroundings: Surroundings[]): Scenario[] {
  return plans.flatMap((agents) =>
    variants.flatMap((variant) => surroundings.map((one) => ({ variant, agents, ...one }))),
  );
}

const alone = (txn: string): AgentPlan => ({ slots: 1, retries: 0, txns: [txn] });

/** Every choice of three modes, with repeats. */
function modeTriples(ordered: boolean): ModeName[][] {
  const from = (n: number): readonly ModeName[] => ALL_MODES.slice(ordered ? 0 : n);
  return ALL_MODES.flatMap((a) =>
    from(ALL_MODES.indexOf(a)).flatMap((b) => from(ALL_MODES.indexOf(b)).map((c) => [a, b, c])),
  );
}

/** Three transactions on both locks, one of them in the other order. Each triple of modes meets on one of the locks. */
function allModes(variant: LockVariant, surroundings: Surroundings): Scenario[] {
  const triples = modeTriples(POLICY_RULES[variant.policy].byAge);
  const plans = triples.slice(0, triples.length / 2).map((a, n) => {
    const b = triples[triples.length - 1 - n];
    const locks = a.map((mode, txn) => [`${mode} a`, `${b[txn]} b`]);
    return locks.map((both, txn) => alone((txn === n % 3 ? both.reverse() : both).join(', ')));
  });
  return each([variant], plans, surroundings);
}

/** The plans in which most can go wrong: deadlocks, a slot that is used again, shared stages, and a retry. */
const HARD_PLANS: Plans = [
  ['X a, X b', 'X b, X a'].map(alone),
  [{ slots: 1, retries: 0, txns: ['X a', 'X a, X b'] }, alone('X b, X a')],
  [{ slots: 1, retries: 1, txns: ['X a, S b'] }, alone('X b, S a')],
  [{ slots: 2, retries: 0, txns: ['X a', 'X b'] }, alone('X b, X a')],
  ['S a, X b', 'S b, X a', 'S a, S b'].map(alone),
  ['X a, X b', 'X b, X a', 'X a, X b'].map(alone),
];

const on = (node: number, ...txns: string[]): AgentPlan => ({ slots: 1, retries: 0, txns, node });

const deadlockFree = (variants: readonly LockVariant[]): LockVariant[] => variants.filter((one) => !needsTimer(one));

const DEADLOCK = [on(0, 'X a, X b'), on(1, 'X b, X a')];

const CLUSTER_PLANS: Plans = [
  // A slot that is used again, and one that tries again.
  [on(0, 'X a, X b', 'S b')],
  [{ ...on(0, 'X a, X b'), retries: 1 }, on(1, 'S b')],
  // A remote reader beside a remote writer, and a deadlock across the nodes.
  [on(0, 'X a, X b'), on(0, 'S b')],
  DEADLOCK,
  // Two Prepares for one place, and then a no from one participant while the other has yet to vote.
  [on(0, 'X a, X b'), on(0, 'X c, X d')],
  [on(2, 'X a, X b'), on(0, 'X c, X d')],
];

/** Larger ones, for two-phase commit only. */
const VOTING_PLANS: Plans = [
  // A retry after a no, a deadlock that is remote on both nodes, and two slots that share their Coordinator.
  [{ ...on(0, 'X a, X b'), retries: 1 }, on(0, 'X c, X d')],
  [on(2, 'X a, X b'), on(2, 'X b, S a')],
  [{ ...on(0, 'X a, X b', 'X c, X d'), slots: 2 }],
];

export const clusterScenarios = (): Scenario[] => [
  ...each([PAPER], CLUSTER_PLANS, TWO_PHASE, ONE_PHASE),
  ...each(deadlockFree(LOCK_VARIANTS), [DEADLOCK], TWO_PHASE, ONE_PHASE),
  ...each([PAPER], VOTING_PLANS, TWO_PHASE),
];

/** A remote wound for a slot that is used again, and for one that tries again. */
const REMOTE_WOUND_PLANS: Plans = [
  [on(1, 'X b'), on(0, 'X a, X b', 'S b')],
  [on(1, 'X b'), { ...on(0, 'X a, X b'), retries: 1 }],
];

const UPGRADING_PLANS: Plans = [['S a, X a', 'S a, X a'].map(alone), ['S a, X b, X a', 'S b, S a, IS b'].map(alone)];

/** The oldest comes last to one lock, so that it passes a waiter or finds two owners. */
const THREESOMES = [
  ['X a, X b', 'X b, X a', 'X a, X b'],
  ['X b, X a', 'S a, X b', 'S a, S b'],
  ['S b, S a', 'X a, X b', 'IX b, IS a'],
].map((txns) => txns.map(alone));

const UPGRADING_THREESOMES = [
  ['S a, X a', 'S a, X a', 'S a, X a'],
  ['X a', 'IS a, S a, X b', 'S b, IX a, X a'],
].map((txns) => txns.map(alone));

/** Wounds, upgrades and locks in order. The smaller systems have timeouts too, which may cross any of them. */
export function lockingScenarios(): Scenario[] {
  const woundsAndThinks = INTERACTIVE.filter(({ policy }) => POLICY_RULES[policy].wounds);
  const all = [...WOUNDING, ORDERED, ...woundsAndThinks];
  // In this order the slot that is used again, or tries again, holds the younger transactions.
  const reusing = HARD_PLANS.slice(1, 4).map((agents) => agents.toReversed());
  const larger = [
    ...each(all, [DEADLOCK], TWO_PHASE, ONE_PHASE),
    ...each(woundsAndThinks, [[on(0, 'S b, X a, X b'), on(1, 'S b, X b')]], TWO_PHASE),
    ...each(WOUNDING, REMOTE_WOUND_PLANS, TWO_PHASE),
    ...each(all, [...reusing, ...THREESOMES], APART),
    ...each(deadlockFree(INTERACTIVE), UPGRADING_THREESOMES, TOGETHER),
    ...[...WOUNDING, ORDERED].flatMap((variant) => allModes(variant, TOGETHER)),
  ];
  return [
    ...each(all, HARD_PLANS.slice(0, 1), APART),
    ...each(INTERACTIVE, UPGRADING_PLANS, TOGETHER),
    ...larger.map((one) => ({ ...one, timerOff: true })),
  ];
}

/** Small ones first, so that a fault is shown in the simplest system that has it. */
export const allScenarios = (): Scenario[] => [
  ...each(LOCK_VARIANTS, HARD_PLANS, TOGETHER, APART),
  ...clusterScenarios(),
  ...LOCK_VARIANTS.flatMap((variant) => allModes(variant, TOGETHER)),
  ...allModes(PAPER, APART),
  ...lockingScenarios(),
];
