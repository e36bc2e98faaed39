import { wrapped } from '../../emulation/report/layout.js';
import { openOutput } from '../../files/output-file.js';
import { printable } from '../../files/printable.js';
import { type FileRun, oneFile } from '../../inspector/file/one-file.js';
import { carriedBy } from '../../inspector/runs/run-list.js';
import { noteReadingAndWarn } from '../shared/trace-reading.js';
import type { InspectFlags } from './command.js';

export async function writeFile(path: string, run: FileRun, flags: InspectFlags, opening: string): Promise<void> {
  const { settings, source } = run;
  const output = openOutput(path, [settings.trace, settings.machines ?? [], flags.config ?? []].flat());
  const text = await oneFile(run, flags.engine, opening);
  output.write(text);
  output.commit();
  if (source.reading) noteReadingAndWarn(source.reading());
  const size = `${(Buffer.byteLength(text) / 1e6).toFixed(1)} MB`;
  const contents = new Intl.ListFormat('en').format(['the emulator', 'your settings', ...carriedBy(run)]);
  console.error(
    wrapped(`Wrote ${printable(path)} (${size}), which opens in a browser, offline. It contains ${contents}.`),
  );
}
