import { tune } from '../../explore/tune/tune.js';
import { ExitStatus, warn } from '../shared/process.js';
import { progressBar } from '../shared/progress.js';
import { givenSettings } from '../shared/settings-from-flags.js';
import { spaceFrom } from '../shared/space-from-flags.js';
import { noteReadingAndWarn } from '../shared/trace-reading.js';
import type { TuneFlags } from './command.js';
import { tuneJson, tuneReport } from './report.js';

/** It admits the paper's basic setting. */
const USUAL_MAX_LUTS = 0.8;

export async function tuneDesigns(design: string | undefined, flags: TuneFlags): Promise<void> {
  const { maxAbortRate, against, seeds, effort, threads, engine } = flags;
  const given = await givenSettings(design, flags);
  const luts = flags.maxLuts ?? (flags.allowUnfit ? undefined : USUAL_MAX_LUTS);
  const bar = progressBar();
  const warnings: string[] = [];
  const tuning = await tune(given, {
    ...{ maxAbortRate, against, seeds, effort, threads, engine },
    space: flags.vary && spaceFrom(flags.vary),
    budget: { crossbar: flags.maxCrossbar, luts, bits: flags.maxTableBits },
    allowUnfit: luts === undefined || luts > 1 || flags.allowUnfit === true,
    check: flags.check,
    onProgress: bar.update,
    onReading: (reading) => {
      bar.stop();
      noteReadingAndWarn(reading);
    },
    onWarning: (message) => warnings.push(message),
  }).finally(bar.stop);
  for (const message of warnings) warn(message);
  console.log(flags.json ? tuneJson(tuning) : tuneReport(tuning));
  if (tuning.front.length === 0) process.exitCode = ExitStatus.failed;
}
