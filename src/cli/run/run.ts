import { costIfFpga } from '../../analysis/cost/cost.js';
import { grouped } from '../../analysis/format.js';
import { emulate, type Progress } from '../../emulation/emulate.js';
import { requireDistinctOutputs } from '../../files/distinct-outputs.js';
import { isStandardOutput } from '../../files/output-file.js';
import { ExitStatus, warn } from '../shared/process.js';
import { progressBar } from '../shared/progress.js';
import { settingsFrom } from '../shared/settings-from-flags.js';
import type { Attach, Attachment } from './attachment.js';
import { attachCheck } from './check.js';
import type { RunFlags } from './command.js';
import { costLines } from './cost.js';
import { attachDiagnosis } from './diagnosis.js';
import { attachTimeline, attachVcd, requireExportForRange } from './export.js';
import { attachHistory } from './history.js';
import { runReport } from './report.js';

const ATTACHMENTS: readonly Attach[] = [attachDiagnosis, attachCheck, attachHistory, attachTimeline, attachVcd];

export async function run(design: string | undefined, flags: RunFlags): Promise<void> {
  const settings = await settingsFrom(design, flags);
  requireExportForRange(flags);
  const outputs = { '--history': flags.history, '--timeline': flags.timeline, '--vcd': flags.vcd };
  requireDistinctOutputs(outputs);
  const attachments: Attachment[] = [];
  for (const attach of ATTACHMENTS) {
    const attachment = await attach(settings, flags);
    if (attachment) attachments.push(attachment);
  }
  const bar = progressBar();
  const warnings: string[] = [];
  const finished = await emulate(settings, {
    engine: flags.engine,
    threads: flags.threads,
    observers: attachments.map(({ observer }) => observer),
    onWarning: (message) => warnings.push(message),
    onProgress: ({ fraction, transactionsEnded }: Progress) =>
      bar.update(fraction ?? 0, `${grouped(transactionsEnded)} transactions`),
  }).finally(bar.stop);
  for (const message of warnings) warn(message);

  const additions = attachments.map((attachment) => attachment.finish(finished));
  if (additions.some(({ failed }) => failed)) process.exitCode = ExitStatus.failed;
  const cost = costIfFpga(finished.config);
  const extraLines = [...additions.flatMap(({ lines }) => lines ?? []), ...(cost ? costLines(cost) : [])];
  const json = Object.assign({ ...finished, cost }, ...additions.map((addition) => addition.json));
  const outputIsTaken = Object.values(outputs).some((path) => path !== undefined && isStandardOutput(path));
  console[outputIsTaken ? 'error' : 'log'](
    flags.json ? JSON.stringify(json, null, 2) : runReport(finished, extraLines),
  );
}
