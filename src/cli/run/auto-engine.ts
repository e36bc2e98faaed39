import type { EngineName } from '../../actors/engines/engine.js';
import { emulateAndKeep } from '../../emulation/emulate.js';
import { agentCount } from '../../protocol/design-name.js';
import type { RunObserver } from '../../protocol/observed.js';
import { withLength } from '../../protocol/resolve-settings.js';
import type { Settings } from '../../protocol/settings.js';
import type { Workload } from '../../protocol/transaction.js';
import { workloadFor } from '../../workloads/open-workload.js';
import { note } from '../shared/process.js';
import { tuneV8 } from '../v8-flags.js';
import { LONG_RUN_LOCKS, longRunWatch } from './long-run.js';

/** So many transactions are a long run however small they are, and need no trial. */
const SURELY_LONG_TXNS = LONG_RUN_LOCKS / 3;
/** The start of a built-in workload is like the rest, so this much of it is enough to judge by. */
const SAMPLE_LOCKS = LONG_RUN_LOCKS / 10;

/** Retries can multiply the work, so the built-in machines run on the compiled engine until the answer is clear. */
async function isLong(settings: Settings, workload: Workload): Promise<boolean> {
  const { txns } = withLength(settings, workload.endless);
  const mostTxns = (txns ?? Number.POSITIVE_INFINITY) * agentCount(settings);
  const knownTxns = workload.endless ? mostTxns : Math.min(mostTxns, workload.roughTxns ?? 0);
  if (knownTxns > SURELY_LONG_TXNS) return true;

  const watch = longRunWatch();
  const decided = new AbortController();
  let ended = 0;
  const judge: RunObserver = {
    kinds: ['end'],
    next(event) {
      if (event.kind === 'end' && event.last) ended++;
      if (watch.locks() > LONG_RUN_LOCKS) decided.abort(true);
      if (workload.endless && ended > 0 && watch.locks() > SAMPLE_LOCKS) decided.abort(watch.isLong(ended / mostTxns));
    },
  };
  const options = { workload, threads: 1, observers: [watch.observer, judge], signal: decided.signal };
  // Whatever goes wrong here, the run itself will meet and report.
  await emulateAndKeep({ ...settings, machines: null }, options, { resultOnly: true }).catch(() => {});
  return decided.signal.reason === true;
}

/** XState actors for a short run, and the compiled engine for a long one. It goes by the work, never by a clock. */
export async function autoEngine(settings: Settings): Promise<EngineName> {
  const workload = await workloadFor(settings);
  if (!workload.repeatable) note('lockloom: A pipe may be long, so this run uses the compiled engine.');
  else if (await isLong(settings, workload))
    note('lockloom: This long run uses the compiled engine. The result is the same.');
  else {
    tuneV8('xstate');
    return 'xstate';
  }
  return 'compiled';
}
