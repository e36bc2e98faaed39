import { ConflictObserver } from '../analysis/diagnosis/conflict-observer.js';
import { type Diagnosis, diagnosisOf } from '../analysis/diagnosis/diagnosis.js';
import type { Findings } from '../analysis/diagnosis/findings.js';
import { messageOf } from '../protocol/errors.js';
import type { SettingsInput } from '../protocol/resolve-settings.js';
import { workloadFor } from '../workloads/open-workload.js';
import { completeSettings } from './complete-settings.js';
import { type EmulateOptions, emulate, type Run } from './emulate.js';
import { openTrials } from './trials.js';

/** Explains a finished run from what a `ConflictObserver` found, and tries changes. `options` are those of the run. */
export async function diagnoseRun(run: Run, findings: Findings, options: EmulateOptions = {}): Promise<Diagnosis> {
  const evidence = { settings: run.config, result: run.result, findings, files: 0 };
  try {
    const workload = options.workload ?? (await workloadFor(run.config));
    evidence.files = workload.files ?? 0;
    return await diagnosisOf(evidence, (changes) => openTrials(run, workload, options, changes));
  } catch (error) {
    // The run's result must not be lost because its trace has gone since, or the compiled engine refuses a machine.
    options.signal?.throwIfAborted();
    return diagnosisOf(evidence, async () => messageOf(error));
  }
}

/** Emulates as `emulate` does, and also says why transactions waited and aborted, and what to try next. */
export async function diagnose(
  input: SettingsInput = {},
  options: EmulateOptions = {},
): Promise<Run & { readonly diagnosis: Diagnosis }> {
  const observer = new ConflictObserver(await completeSettings(input, options.workload));
  const run = await emulate(input, { ...options, observers: [...(options.observers ?? []), observer] });
  return { ...run, diagnosis: await diagnoseRun(run, observer.findings, options) };
}
