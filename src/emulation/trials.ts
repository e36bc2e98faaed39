import type { Trials } from '../analysis/diagnosis/advice.js';
import type { Result } from '../analysis/result.js';
import type { RunObserver } from '../protocol/observed.js';
import type { Settings } from '../protocol/settings.js';
import { sum } from '../protocol/sum.js';
import type { Workload } from '../protocol/transaction.js';
import { firstPart } from '../workloads/first-part.js';
import { type EmulateOptions, emulateAndKeep, type Run } from './emulate.js';

export type TrialOptions = Pick<EmulateOptions, 'machines' | 'signal'>;

/**
 * Work is counted in the events that actors take, never in seconds, so that every computer, engine and thread count
 * tries the same changes. The budget is the same for any run: about what it takes to start Node and do a short run.
 */
const BUDGET = 2_200_000;
const EVENTS_PER_STATECHART = 4000;
/** A shorter trial shows little but the pipeline filling and draining. */
const SHORTEST_TRIAL = { txns: 24, txnsPerSlot: 4 };

class OverBudget extends Error {}

function setUpWork({ nodes, txnAgents, channels, lockAgents }: Settings): number {
  return EVENTS_PER_STATECHART * nodes * (6 * txnAgents + channels * lockAgents);
}

const txnsByAgent = ({ result }: Run): number[] =>
  result.agents.map(({ committed, timedOut, denied }) => committed + timedOut + denied);

/**
 * The share of each agent's transactions that a trial takes, and the work that all trials may take. Trials are whole
 * runs if the budget allows two. Otherwise each gets a quarter of the budget, but is never so short that the slots do
 * not fill.
 */
export function planTrials(run: Run): { fraction: number; budget: number } {
  const [setUp, running] = [setUpWork(run.config), run.host.events];
  if (2 * (setUp + running) <= BUDGET) return { fraction: 1, budget: BUDGET };
  const shortest = Math.max(SHORTEST_TRIAL.txns, SHORTEST_TRIAL.txnsPerSlot * run.config.slots);
  const part = Math.max((BUDGET / 4 - setUp) / running, shortest / Math.max(...txnsByAgent(run)));
  const [onPart, onWhole] = [2 * (setUp + part * running), setUp + running];
  return { fraction: onWhole <= onPart ? 1 : part, budget: Math.max(BUDGET, Math.min(onPart, onWhole)) };
}

/** Ends a trial that a change has made far longer than expected. */
function limitTo(attempts: number): RunObserver {
  let left = attempts;
  return {
    kinds: ['end'],
    next() {
      if (--left < 0) throw new OverBudget();
    },
  };
}

/** The same share of each agent's transactions, so that uneven work stays uneven. Nothing where shares are unknown. */
function partFor(run: Run, workload: Workload, fraction: number, txnAgents?: number): Workload | undefined {
  const { config, result } = run;
  const counts = txnsByAgent(run);
  const part = (txns: number): number => Math.ceil(fraction * txns);
  // Where `txns` ended the run, more agents take more transactions.
  if (result.input.txns === (config.txns ?? 0) * counts.length) return firstPart(workload, () => part(counts[0]));
  if (txnAgents === undefined) return firstPart(workload, (agent) => part(counts[agent]));
  const agents = config.nodes * txnAgents;
  const { files = 0 } = workload;
  const wasEven = Math.min(...counts) >= 0.9 * Math.max(...counts);
  const isEven = (files < agents && config.nodes === 1) || (wasEven && (files <= 1 || files % agents === 0));
  return isEven ? firstPart(workload, () => part(sum(counts) / agents)) : undefined;
}

/** Gets ready to try changes of a run, or says why none can be tried. */
export async function openTrials(
  run: Run,
  workload: Workload,
  { machines, signal }: TrialOptions,
): Promise<Trials | string> {
  if (!workload.repeatable) {
    return workload.files
      ? 'a pipe can be read only once. Save the trace to a file to get advice.'
      : 'the workload can be read only once. Give an array, or a workload that is `repeatable`, to get advice.';
  }
  const { fraction, budget } = planTrials(run);
  const whole = fraction === 1;
  const check = machines !== undefined && run.check !== undefined;
  let left = budget;

  /** A trial starts only if the budget left covers half its expected work. It is stopped if it takes twice the budget. */
  async function resultOf(set: Partial<Settings>): Promise<Result | undefined> {
    const part = whole ? workload : partFor(run, workload, fraction, set.txnAgents);
    if (!part || left < (setUpWork(run.config) + fraction * run.host.events) / 2) return undefined;
    const observers = [limitTo((2 * budget * run.result.attempts.total) / run.host.events)];
    try {
      const options = { workload: part, observers, machines, check, signal, threads: 1 };
      const { run: trial } = await emulateAndKeep({ ...run.config, ...set }, options, { resultOnly: true });
      left -= setUpWork(trial.config) + trial.host.events;
      // A change under which a user's machine is unsafe is no advice.
      return trial.check?.ok === false ? undefined : trial.result;
    } catch (error) {
      if (!(error instanceof OverBudget)) throw error;
      left = 0;
      return undefined;
    }
  }

  const before = whole ? run.result : await resultOf({});
  return before ? { whole, before, run: resultOf } : 'even a brief trial would take too long.';
}
