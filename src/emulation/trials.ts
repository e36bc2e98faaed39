import type { Trials } from '../analysis/diagnosis/advice.js';
import type { Result } from '../analysis/result.js';
import type { RunObserver } from '../protocol/observed.js';
import type { Settings } from '../protocol/settings.js';
import { sum } from '../protocol/sum.js';
import type { Workload } from '../protocol/transaction.js';
import { firstPart } from '../workloads/first-part.js';
import { type EmulateOptions, emulate, type Run } from './emulate.js';
import { endedByCount, expectedWork, planTrials, runningWork, setUpWork, txnsByAgent } from './trial-plan.js';

export type TrialOptions = Pick<EmulateOptions, 'machines' | 'signal'>;

/** A trial is begun if this share of its expected work is left, since the guess is rough. */
const ENOUGH_TO_BEGIN = 0.75;

class OverBudget extends Error {}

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

/** Runs changes of one finished run on the compiled engine, until its budget is spent. */
class TrialRunner {
  readonly fraction: number;
  private readonly files: number;
  private left: number;

  constructor(
    private readonly run: Run,
    private readonly workload: Workload,
    private readonly options: TrialOptions,
    changes: readonly Partial<Settings>[],
  ) {
    this.files = workload.files ?? 0;
    const plan = planTrials(run, this.files, changes);
    this.fraction = plan.fraction;
    this.left = plan.budget;
  }

  async resultOf(set: Partial<Settings>): Promise<Result | undefined> {
    const { run, files, fraction } = this;
    const workload = this.partFor(set);
    if (!workload || this.left < ENOUGH_TO_BEGIN * expectedWork(run, files, set, fraction)) return undefined;
    this.left -= setUpWork(run, files, set);
    const observers = [limitTo((this.left * run.result.attempts.total) / runningWork(run))];
    const { machines, signal } = this.options;
    try {
      const check = machines !== undefined && run.check !== undefined;
      const options = { workload, observers, machines, check, signal, threads: 1, onWarning() {} };
      const trial = await emulate({ ...run.config, ...set }, options);
      this.left -= runningWork(trial);
      // A change under which a user's machine is unsafe is no advice.
      return trial.check?.ok === false ? undefined : trial.result;
    } catch (error) {
      if (!(error instanceof OverBudget)) throw error;
      this.left = 0;
      return undefined;
    }
  }

  /** The same share of each agent's transactions, so that uneven work stays uneven. Nothing where shares are unknown. */
  private partFor({ txnAgents }: Partial<Settings>): Workload | undefined {
    const { run, workload, files, fraction } = this;
    if (fraction === 1) return workload;
    const counts = txnsByAgent(run);
    const part = (txns: number): number => Math.ceil(fraction * txns);
    if (endedByCount(run)) return firstPart(workload, () => part(run.config.txns ?? 0));
    if (txnAgents === undefined) return firstPart(workload, (agent) => part(counts[agent]));
    const agents = (counts.length * txnAgents) / run.config.txnAgents;
    const wasEven = Math.min(...counts) >= 0.9 * Math.max(...counts);
    const isEven = (files < agents && run.config.nodes === 1) || (wasEven && (files <= 1 || files % agents === 0));
    return isEven ? firstPart(workload, () => part(sum(counts) / agents)) : undefined;
  }
}

/** Gets ready to try changes of a run, or says why none can be tried. */
export async function openTrials(
  run: Run,
  workload: Workload,
  options: TrialOptions,
  changes: readonly Partial<Settings>[],
): Promise<Trials | string> {
  if (!workload.repeatable) {
    return workload.files
      ? 'a pipe can be read only once. Save the trace to a file to get advice.'
      : 'the workload can be read only once. Give an array, or a workload that is `repeatable`, to get advice.';
  }
  const runner = new TrialRunner(run, workload, options, changes);
  const whole = runner.fraction === 1;
  const before = whole ? run.result : await runner.resultOf({});
  return before ? { whole, before, run: (set) => runner.resultOf(set) } : 'even a brief trial would take too long.';
}
