import { grouped } from '../../analysis/format.js';
import { loadMachines } from '../../emulation/machines/load.js';
import { serveToStately } from '../../inspector/stately/server.js';
import { warn } from '../shared/process.js';
import { settingsFrom } from '../shared/settings-from-flags.js';
import { noteReading } from '../shared/trace-reading.js';
import { openInBrowser } from './browser.js';
import type { InspectFlags } from './command.js';

export async function inspectInStately(design: string | undefined, flags: InspectFlags): Promise<void> {
  const { engine, threads, port = 0, pace } = flags;
  const settings = await settingsFrom(design, flags);
  const machines = await loadMachines(settings.machines);
  const options = { engine, machines, threads, port, transitionsPerSecond: pace, onWarning: warn };
  const { url, finished } = await serveToStately(settings, options);
  console.log(url);
  console.error(`The run starts when the page has loaded stately.ai, at ${pace} transitions a second. Ctrl-C ends it.`);
  if (flags.open) openInBrowser(url);
  const { result, reading } = await finished;
  if (reading) noteReading(reading);
  console.error(`The run is over after ${grouped(result.cycles)} cycles, digest ${result.digest}.`);
}
