import { usualSpace } from '../../explore/tune/designs.js';
import { tune } from '../../explore/tune/tune.js';
import { ExitStatus, warn } from '../shared/process.js';
import { progressBar } from '../shared/progress.js';
import { givenSettings } from '../shared/settings-from-flags.js';
import { spaceFrom } from '../shared/space-from-flags.js';
import type { TuneFlags } from './command.js';
import { tuneReport } from './report.js';

export async function tuneDesigns(design: string | undefined, flags: TuneFlags): Promise<void> {
  const { maxAbortRate, against, seeds, effort, threads, engine } = flags;
  const given = await givenSettings(design, flags);
  const bar = progressBar();
  const warnings: string[] = [];
  const tuning = await tune(given, {
    ...{ maxAbortRate, against, seeds, effort, threads, engine },
    space: flags.vary ? spaceFrom(flags.vary) : usualSpace(given),
    budget: { crossbar: flags.maxCrossbar, luts: flags.maxLuts, bits: flags.maxTableBits },
    onProgress: bar.update,
    onWarning: (message) => warnings.push(message),
  }).finally(bar.stop);
  for (const message of warnings) warn(message);
  console.log(flags.json ? JSON.stringify(tuning, null, 2) : tuneReport(tuning));
  if (tuning.front.length === 0) process.exitCode = ExitStatus.failed;
}
