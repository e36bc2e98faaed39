import { ConflictObserver } from '../analysis/diagnosis/conflict-observer.js';
import { type Diagnosis, diagnosisOf } from '../analysis/diagnosis/diagnosis.js';
import type { SettingsInput } from '../protocol/resolve-settings.js';
import { completeSettings } from './complete-settings.js';
import { type EmulateOptions, emulate, type Run } from './emulate.js';

/** Emulates as `emulate` does, and also says why transactions waited and aborted, and what to try next. */
export async function diagnose(
  input: SettingsInput = {},
  options: EmulateOptions = {},
): Promise<Run & { readonly diagnosis: Diagnosis }> {
  const observer = new ConflictObserver(await completeSettings(input, options.workload));
  const run = await emulate(input, { ...options, observers: [...(options.observers ?? []), observer] });
  return { ...run, diagnosis: diagnosisOf(run.config, run.result, observer.findings) };
}
