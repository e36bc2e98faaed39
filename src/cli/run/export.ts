import { type FrameWriter, Recorder } from '../../analysis/export/recorder.js';
import { TimelineWriter } from '../../analysis/export/timeline.js';
import { VcdWriter } from '../../analysis/export/vcd.js';
import { grouped } from '../../analysis/format.js';
import { openOutput } from '../../files/output-file.js';
import { printable } from '../../files/printable.js';
import { InputError } from '../../protocol/errors.js';
import type { CycleRange } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import { warn } from '../shared/process.js';
import { type Attach, type Attachment, inputsOf } from './attachment.js';
import type { RunFlags } from './command.js';
import { DEFAULT_EXPORT_CYCLES } from './range.js';

export function requireExportForRange({ timeline, vcd, from, to }: RunFlags): void {
  if ((from ?? to) !== undefined && (timeline ?? vcd) === undefined) {
    throw new InputError('--from and --to choose the cycles of --timeline or --vcd; give one of those too.');
  }
}

function exportRange({ from, to }: RunFlags): CycleRange {
  const range = { from: from ?? 0, to: to ?? (from ?? 0) + DEFAULT_EXPORT_CYCLES };
  if (range.to <= range.from) throw new InputError(`--to (${range.to}) must be above --from (${range.from}).`);
  return range;
}

/** Records the range of cycles that the flags choose into one file. */
function attachExport(
  settings: Settings,
  flags: RunFlags,
  path: string,
  Writer: new (settings: Settings, output: (text: string) => void) => FrameWriter,
): Attachment {
  const range = exportRange(flags);
  const file = openOutput(path, inputsOf(settings, flags));
  const recorder = new Recorder(settings, range, new Writer(settings, (text) => file.write(text)));
  return {
    observer: recorder,
    finish({ run }) {
      const { cycles } = run.result;
      recorder.finish(cycles);
      file.commit();
      if (range.from > cycles) {
        warn(`${printable(path)} shows an idle accelerator: the run ended at cycle ${grouped(cycles)}, before --from.`);
      } else if (flags.to === undefined && range.to <= cycles) {
        const held = `cycles ${grouped(range.from)} to ${grouped(range.to)} of ${grouped(cycles)}`;
        warn(`${printable(path)} holds only ${held}. Choose others with --from and --to, or all with --to end.`);
      }
      return {};
    },
  };
}

export const attachTimeline: Attach = (settings, flags) =>
  flags.timeline === undefined ? undefined : attachExport(settings, flags, flags.timeline, TimelineWriter);

export const attachVcd: Attach = (settings, flags) =>
  flags.vcd === undefined ? undefined : attachExport(settings, flags, flags.vcd, VcdWriter);
