import { costIfFpga } from '../../analysis/cost/cost.js';
import { grouped } from '../../analysis/format.js';
import { completeSettings } from '../../emulation/complete-settings.js';
import { type Emulated, emulateAndKeep } from '../../emulation/emulate.js';
import { closingLines, runReport } from '../../emulation/report/report.js';
import { requireDistinctOutputs } from '../../files/distinct-outputs.js';
import { isStandardOutput } from '../../files/output-file.js';
import type { Given } from '../../protocol/saved-settings.js';
import type { Settings } from '../../protocol/settings.js';
import { ExitStatus, warn } from '../shared/process.js';
import { progressBar } from '../shared/progress.js';
import { givenSettings } from '../shared/settings-from-flags.js';
import type { Addition, Attach, Attachment } from './attachment.js';
import { autoEngine } from './auto-engine.js';
import type { RunFlags } from './command.js';
import { attachDiagnosis } from './diagnosis.js';
import { attachTimeline, attachVcd, requireExportForRange } from './export.js';
import { attachHistory } from './history.js';
import { LONG_RUN_HINT, longRunWatch } from './long-run.js';

/** The files come first, so that Ctrl-C during the trials of the advice does not lose them. */
const ATTACHMENTS: readonly Attach[] = [attachHistory, attachTimeline, attachVcd, attachDiagnosis];

/** Emulates with a progress bar, warnings, and a hint where the other engine would save much time. */
async function emulateInView(
  settings: Settings,
  flags: RunFlags,
  attachments: readonly Attachment[],
  asked: readonly Given[],
): Promise<Emulated> {
  const engine = flags.engine === 'auto' ? await autoEngine(settings) : flags.engine;
  const bar = progressBar();
  const warnings: string[] = [];
  let watch = flags.engine === 'xstate' ? longRunWatch() : undefined;
  const finished = await emulateAndKeep(
    settings,
    {
      engine,
      threads: flags.threads,
      machines: settings.machines ?? undefined,
      check: flags.check,
      observers: [...attachments, ...(watch ? [watch] : [])].map(({ observer }) => observer),
      onWarning: (message) => warnings.push(message),
      onProgress({ fraction, transactionsEnded }) {
        bar.update(fraction ?? 0, `${grouped(transactionsEnded)} transactions`);
        if (!watch?.isLong(fraction)) return;
        bar.note(`lockloom: hint: ${LONG_RUN_HINT}`);
        watch = undefined;
      },
    },
    { asked },
  ).finally(bar.stop);
  // In a terminal, a warning that is also a caveat is left out, since the report prints it a few lines further down.
  const shown = process.stdout.isTTY && !flags.json ? finished.run.caveats.map(({ text }) => text) : [];
  for (const message of warnings) if (!shown.includes(message)) warn(message);
  return finished;
}

export async function run(design: string | undefined, flags: RunFlags): Promise<void> {
  const given = await givenSettings(design, flags);
  const settings = await completeSettings(given);
  const byFlags = given.lockloom ? await givenSettings(design, { ...flags, config: undefined }) : {};
  requireExportForRange(flags);
  const outputs = { '--history': flags.history, '--timeline': flags.timeline, '--vcd': flags.vcd };
  requireDistinctOutputs(outputs);
  const attachments = ATTACHMENTS.flatMap((attach) => attach(settings, flags) ?? []);
  const emulated = await emulateInView(settings, flags, attachments, [given, byFlags]);
  const { run: finished } = emulated;
  const additions: Addition[] = [];
  for (const attachment of attachments) additions.push(await attachment.finish(emulated));
  if (finished.check?.ok === false) process.exitCode = ExitStatus.failed;
  const cost = costIfFpga(finished.config);
  const extraLines = [...additions.flatMap(({ lines }) => lines ?? []), ...closingLines(finished)];
  const json = Object.assign({ ...finished, cost }, ...additions.map((addition) => addition.json));
  const outputIsTaken = Object.values(outputs).some((path) => path !== undefined && isStandardOutput(path));
  console[outputIsTaken ? 'error' : 'log'](
    flags.json ? JSON.stringify(json, null, 2) : runReport(finished, extraLines),
  );
}
