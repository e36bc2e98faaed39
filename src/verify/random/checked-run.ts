import { isDeepStrictEqual } from 'node:util';
import type { HostOptions } from '../../actors/host/host.js';
import { HistoryChecker } from '../../analysis/check/history-checker.js';
import { RULES } from '../../analysis/check/violation.js';
import { completeSettings } from '../../emulation/complete-settings.js';
import { emulate, type Progress, type Run } from '../../emulation/emulate.js';
import { messageOf } from '../../protocol/errors.js';
import type { Message } from '../../protocol/messages.js';
import type { RunObserver } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import type { Workload } from '../../protocol/transaction.js';
import { workloadFrom } from '../../workloads/from-iterable.js';
import { type Bench, type Counterexample, deadlockNote } from '../bench.js';
import { POLICY_RULES } from '../policy-rules.js';
import { LONG_TIMEOUT_CYCLES, type RandomCase } from './random-case.js';

export type Finding = Omit<Counterexample, 'setting'>;

/** Beyond the timeout, more than any back-off, load or queue of a random case takes. */
const LONGEST_PAUSE_CYCLES = 100_000;
/** Only for a machine that stops the clock itself, or threads that wait for each other. */
const LONGEST_RUN_MS = 60_000;

type Counted = Message['kind'] | 'packets' | 'inPackets';

function messageCounter(): RunObserver & { count(what: Counted): number } {
  const counts = new Map<Counted, number>();
  const count = (what: Counted): number => counts.get(what) ?? 0;
  const add = (what: Counted, more = 1): unknown => counts.set(what, count(what) + more);
  return {
    kinds: ['request', 'response', 'twoPhase', 'packet'],
    count,
    next(event) {
      if (event.kind === 'request') add(event.request.kind);
      if (event.kind === 'twoPhase' && event.step === 'sent') add(event.message.kind);
      if (event.kind === 'packet') {
        add('packets');
        add('inPackets', event.packet.messages.length);
      }
      if (event.kind !== 'response') return;
      // A server of the baseline denies a waiter whose timer has run out. That counts as a timeout.
      const { kind, popped, upgrade } = event.response;
      // It also notes the end of a waiting upgrade as a Released, before that of the lock.
      if (!(kind === 'aborted' && popped) && !(kind === 'released' && upgrade)) add(kind);
    },
  };
}

/** What the counters say that the history does not bear out, or that the policy rules out. */
function oddity(
  { config, result }: Run,
  checked: ReturnType<HistoryChecker['finish']>['checked'],
  count: (what: Counted) => number,
  txns: number,
  own: Bench['own'],
): string | undefined {
  const counts: [string, number, number][] = [
    ['transactions', result.txns.committed + result.txns.timedOut + result.txns.denied, txns],
    ['attempts', result.attempts.total, checked.attempts],
    ['commits', result.txns.committed, checked.commits],
    ['Gets', result.locks.gets, count('get')],
    ['waits', result.locks.waited, count('waiting')],
    // Under any other policy the Response Receiver takes a wound for a denial.
    ['denials and wounds', result.locks.denied + (result.wounds ?? 0), count('aborted') + count('wounded')],
    ['releases', result.locks.released, count('released')],
    ['grants', result.locks.granted, checked.grants],
    ['accesses', result.accesses.reads + result.accesses.writes, checked.accesses],
    ['no votes', result.network?.noVotes ?? 0, count('no')],
    ['packets', result.network?.packets ?? 0, count('packets')],
    ['messages in packets', result.network?.messages ?? 0, count('inPackets')],
  ];
  const wrong = counts.find(([, counted, seen]) => counted !== seen);
  if (wrong) return `The result counts ${wrong[1]} ${wrong[0]}, but there were ${wrong[2]}.`;
  if (config.timeoutCycles !== LONG_TIMEOUT_CYCLES || result.attempts.timedOut === 0) return undefined;
  const { needsTimer } = POLICY_RULES[config.policy];
  if (needsTimer && config.acquire !== 'ordered') return undefined;
  const under = needsTimer ? 'acquire=ordered' : config.policy;
  if (!own) return `A deadlock under ${under} was ended only by the timer.`;
  own.note(
    needsTimer ? `Under ${under} your machines can deadlock until a timeout, and ours cannot.` : deadlockNote(under),
  );
  return undefined;
}

/** Ends a run at its first violation, and one that would never end by itself. */
function watchdog(
  settings: Settings,
  checker: HistoryChecker,
  stop: AbortController,
): RunObserver & { onProgress(progress: Progress): void } {
  let heardAt = 0;
  return {
    kinds: checker.kinds,
    next(event) {
      heardAt = event.cycle;
      if (checker.violations.length > 0) stop.abort();
      if (event.kind === 'end' && event.attempt > settings.retries + 1)
        stop.abort(new Error('A transaction is retried too often.'));
    },
    onProgress({ cycle }) {
      if (cycle - heardAt <= settings.timeoutCycles + LONGEST_PAUSE_CYCLES) return;
      stop.abort(new Error(`The clock runs on, but nothing happens after cycle ${heardAt}.`));
    },
  };
}

const workloadOf = ({ txns }: RandomCase): Workload =>
  workloadFrom(txns.map((locks, n) => ({ id: `${n + 1}`, locks })));

/** With nobody to look inside, the stages run ahead of the clock, which under the checker they never do. */
export async function differsUnwatched(test: RandomCase, { result }: Run): Promise<string | undefined> {
  try {
    const signal = AbortSignal.timeout(LONGEST_RUN_MS);
    const run = await emulate(test.settings, { workload: workloadOf(test), threads: 1, signal });
    return isDeepStrictEqual(run.result, result) ? undefined : 'The result differs.';
  } catch (error) {
    return messageOf(error);
  }
}

/** Runs a case under the history checker. */
export async function checkedRun(test: RandomCase, options: HostOptions, own?: Bench['own']): Promise<Run | Finding> {
  const workload = workloadOf(test);
  const settings = await completeSettings(test.settings, workload);
  const checker = new HistoryChecker(settings);
  const messages = messageCounter();
  const stop = new AbortController();
  const dog = watchdog(settings, checker, stop);
  const alarm = setTimeout(() => stop.abort(new Error('The run does not end.')), LONGEST_RUN_MS);
  let message: string | undefined;
  try {
    const run = await emulate(settings, {
      ...options,
      check: false,
      workload,
      observers: [checker, dog, messages],
      onProgress: dog.onProgress,
      // The other warnings are about this one design.
      onWarning: (text) => text.startsWith('Your ') && !text.includes('has no effect:') && own?.note(text),
      signal: stop.signal,
    });
    const { ok, checked } = checker.finish();
    message = oddity(run, checked, messages.count, test.txns.length, own);
    if (ok && !message) return run;
  } catch (error) {
    message = messageOf(error)
      .replace(/:\n\s*/, ': ')
      .replace(/\n\s*/g, '; ');
    // The messages of a transaction that never ended show where the run got stuck.
    if (checker.violations.length === 0) return { steps: checker.finish().violations[0]?.steps ?? [], message };
  } finally {
    clearTimeout(alarm);
  }
  const [first] = checker.violations;
  if (!first) return { steps: [], message: `${message}` };
  return {
    steps: first.steps,
    message: `In cycle ${first.cycle}, ${first.message.replace(/^(A|An|The) /, (word) => word.toLowerCase())} Rule: ${RULES[first.rule]}.`,
  };
}
