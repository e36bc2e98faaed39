import { ConflictObserver } from '../analysis/diagnosis/conflict-observer.js';
import { type Diagnosis, diagnosisOf } from '../analysis/diagnosis/diagnosis.js';
import type { Findings } from '../analysis/diagnosis/findings.js';
import { messageOf } from '../protocol/errors.js';
import type { SettingsInput } from '../protocol/resolve-settings.js';
import { completeSettings } from './complete-settings.js';
import { type Emulated, type EmulateOptions, emulateAndKeep, type Run } from './emulate.js';
import { warnIfUnsafe } from './machines/checking.js';
import { openTrials, type TrialOptions } from './trials.js';

/** Explains a finished run from what a `ConflictObserver` found, and tries changes. `options` are those of the run. */
export async function diagnoseRun(
  { run, workload, machines }: Emulated,
  findings: Findings,
  options: Pick<TrialOptions, 'signal'> = {},
): Promise<Diagnosis> {
  const evidence = {
    settings: run.config,
    result: run.result,
    findings,
    files: workload.files ?? 0,
    nameOfKey: workload.nameOfKey,
  };
  if (run.check?.ok === false) return diagnosisOf(evidence, async () => 'the run failed its check.');
  try {
    return await diagnosisOf(evidence, () => openTrials(run, workload, { machines, signal: options.signal }));
  } catch (error) {
    // The run's result must not be lost because its trace has gone since, or a user's machine fails in a trial.
    options.signal?.throwIfAborted();
    return diagnosisOf(evidence, async () => messageOf(error));
  }
}

/** Emulates as `emulate` does, and also says why transactions waited and aborted, and what to try next. */
export async function diagnose<W extends string = string>(
  input: SettingsInput<W> = {},
  options: EmulateOptions = {},
): Promise<Run & { readonly diagnosis: Diagnosis }> {
  const observer = new ConflictObserver(await completeSettings(input, options.workload));
  const emulated = await emulateAndKeep(input, { ...options, observers: [observer, ...(options.observers ?? [])] });
  warnIfUnsafe(emulated.run.check, options.onWarning);
  return { ...emulated.run, diagnosis: await diagnoseRun(emulated, observer.findings, options) };
}
