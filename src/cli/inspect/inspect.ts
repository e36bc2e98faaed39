import { chartWarnings, hasOwnOperators, idleLinksWarning, tryCharts } from '../../actors/host/own-charts.js';
import { plural } from '../../analysis/format.js';
import { completeSettings } from '../../emulation/complete-settings.js';
import { loadMachines } from '../../emulation/machines/load.js';
import { prepareRun } from '../../inspector/replay/repeatable-run.js';
import { scenarioNamed } from '../../inspector/runs/run-list.js';
import { serveInspector } from '../../inspector/server/server.js';
import { idleWarnings } from '../../protocol/idle-settings.js';
import { workloadFor } from '../../workloads/open-workload.js';
import { warn } from '../shared/process.js';
import { givenSettings } from '../shared/settings-from-flags.js';
import { noteReadingAndWarn } from '../shared/trace-reading.js';
import { openInBrowser } from './browser.js';
import type { InspectFlags } from './command.js';

export async function inspect(design: string | undefined, flags: InspectFlags): Promise<void> {
  const place = flags.scenario === undefined ? '' : `run=${scenarioNamed(flags.scenario).id}`;
  const given = await givenSettings(design, flags);
  const settings = await completeSettings(given);
  for (const message of idleWarnings(given, [settings])) warn(message);
  if (place && Object.keys(given).some((name) => name !== 'machines'))
    warn('A scenario has its own settings. Yours apply to "Your run" in the menu; "Change…" changes the scenario.');
  const machines = await loadMachines(settings.machines);
  if (machines) for (const message of chartWarnings(machines, tryCharts(settings, machines), 'compiled')) warn(message);
  if (machines?.links && !hasOwnOperators(settings, machines)) warn(idleLinksWarning(settings));
  const workload = await workloadFor(settings);
  if ((flags.threads ?? 1) > 1)
    warn('The inspector replays in one thread, with the same result. --threads is for --stately.');
  if (flags.out !== undefined) {
    const { writeFile } = await import('./out.js');
    return writeFile(flags.out, { settings, source: workload, machines }, flags, place);
  }
  const run = await prepareRun(settings, workload);
  if (workload.reading) noteReadingAndWarn(workload.reading());
  if (run.leftOut > 0) {
    warn(
      `Left out ${plural(run.leftOut, 'transaction')} with more than maxLocksPerTxn=${settings.maxLocksPerTxn} locks.`,
    );
  }
  const url = (await serveInspector(run, flags.engine, flags.port, machines)).url + (place && `#${place}`);
  console.log(url);
  console.error('The inspector is running. Ctrl-C ends it.');
  if (flags.open) openInBrowser(url);
}
