import type { Settings } from '../protocol/settings.js';
import { sum } from '../protocol/sum.js';
import type { Run } from './emulate.js';

/**
 * Work is counted in the events that actors take, and never in seconds, so that the same is tried on every machine,
 * engine and thread count. These are the other costs of a run, in events of the compiled engine.
 */
const EVENTS_FOR = { statechart: 4000, file: 1000, lockRead: 2 };
/** Less than it takes to start Node and warm the engine up, which a run pays for and its trials do not. */
const START_UP = 1_000_000;
/** Beyond that, the trials get as much as the run took, up to this and a small share of the run. */
const SHORT_RUN = 1_200_000;
const SHARE_OF_LONG_RUN = 0.03;
/** A longer trial would tell no more. */
const LONGEST_TRIAL = 2_000_000;
const TRIALS_PLANNED = 3;
/** A shorter trial shows little but the pipeline filling and draining. */
const SHORTEST_TRIAL = { txns: 24, txnsPerSlot: 4 };

export interface TrialPlan {
  /** The share of each agent's transactions that a trial takes. At 1, the run itself is what they are compared with. */
  readonly fraction: number;
  /** The work that all trials together may take. */
  readonly budget: number;
}

export const txnsByAgent = ({ result }: Run): number[] =>
  result.agents.map(({ committed, timedOut, denied }) => committed + timedOut + denied);

/** Whether `txns` ended the run, so that more agents would take more transactions. */
export const endedByCount = ({ config, result }: Run): boolean =>
  config.txns !== null && result.input.txns === config.txns * result.agents.length;

/** Building a design, and opening its trace. */
export function setUpWork({ config }: Run, files: number, set: Partial<Settings> = {}): number {
  const { nodes, txnAgents, channels, lockAgents } = { ...config, ...set };
  return EVENTS_FOR.statechart * nodes * (6 * txnAgents + channels * lockAgents) + EVENTS_FOR.file * files;
}

export const runningWork = ({ host, result }: Run): number => host.events + EVENTS_FOR.lockRead * result.input.locks;

/** A guess at how many times the run's work a change makes. */
function effortOf(run: Run, { retries = 0, txnAgents }: Partial<Settings>): number {
  const retried = retries > run.config.retries ? Math.min(3, 6 * run.result.abortRate) : 0;
  return (1 + retried) * (txnAgents && endedByCount(run) ? txnAgents / run.config.txnAgents : 1);
}

export function expectedWork(run: Run, files: number, set: Partial<Settings>, fraction: number): number {
  return setUpWork(run, files, set) + fraction * effortOf(run, set) * runningWork(run);
}

/** Whole runs where two of the changes can have one; else the longest part on which the first few can be tried. */
export function planTrials(run: Run, files: number, changes: readonly Partial<Settings>[]): TrialPlan {
  const workOf = (sets: readonly Partial<Settings>[], fraction: number): number =>
    sum(sets.map((set) => expectedWork(run, files, set, fraction)));
  const own = workOf([{}], 1);
  const budget = START_UP + Math.min(own, SHORT_RUN + SHARE_OF_LONG_RUN * own);
  if (workOf(changes.slice(0, 2), 1) <= budget) return { fraction: 1, budget };

  const planned = [{}, ...changes.slice(0, TRIALS_PLANNED)];
  const affordable = (budget - workOf(planned, 0)) / (workOf(planned, 1) - workOf(planned, 0));
  const shortest = Math.max(SHORTEST_TRIAL.txns, SHORTEST_TRIAL.txnsPerSlot * run.config.slots);
  const part = Math.max(Math.min(affordable, LONGEST_TRIAL / own), shortest / Math.max(...txnsByAgent(run)));
  // One trial is always planned, if it takes no longer than the run did. Several nodes may have had several threads.
  const longest = run.config.nodes > 1 ? 0.4 : 1;
  const [onPart, onWhole] = [workOf([{}, changes[0]], part), workOf([changes[0]], 1)];
  return {
    fraction: onWhole <= onPart ? 1 : part,
    budget: Math.max(budget, Math.min(START_UP + own * longest, 1.25 * Math.min(onPart, onWhole))),
  };
}
