import { grouped, plural } from '../../analysis/format.js';
import { loadModules } from '../../explore/pool-machines.js';
import { idleWarnings } from '../../explore/sweep/idle-settings.js';
import { outputsIn } from '../../explore/sweep/outputs.js';
import { planOf } from '../../explore/sweep/plan.js';
import { pointsOf, type SweepProgress, sweepInFolder } from '../../explore/sweep/run-sweep.js';
import { printable } from '../../files/printable.js';
import type { TraceReading } from '../../protocol/trace-reading.js';
import { ExitStatus, note, warn } from '../shared/process.js';
import { progressBar } from '../shared/progress.js';
import { givenSettings } from '../shared/settings-from-flags.js';
import { spaceFrom } from '../shared/space-from-flags.js';
import { printSummary } from '../shared/sweep-summary.js';
import { noteReading } from '../shared/trace-reading.js';
import type { SweepFlags } from './command.js';

export async function sweep(design: string | undefined, flags: SweepFlags): Promise<void> {
  const { out, shard, threads, engine, allowUnfit } = flags;
  const plan = await planOf({
    given: await givenSettings(design, flags),
    space: spaceFrom(flags.vary),
    seeds: flags.seeds,
  });
  const modules = await loadModules(plan.points.map(({ settings }) => settings));
  for (const message of idleWarnings(plan)) warn(message);
  const wanted = pointsOf(plan, shard).length;
  const bar = progressBar();
  const warnings: string[] = [];
  let left: number | undefined;
  // Ctrl-C exits at once. This listener comes after the bar's, so the bar is gone by then.
  const sayHowToResume = (status: number): void => {
    if (status !== ExitStatus.interrupted) return;
    const saved = left === undefined ? '' : ` ${grouped(wanted - left)} of ${plural(wanted, 'point')} saved in ${out}.`;
    note(printable(`Interrupted.${saved} To resume, run the same command again.`));
  };
  process.on('exit', sayHowToResume);
  const onProgress = ({ ended, toRun, fraction }: SweepProgress): void => {
    left = toRun - ended;
    if (ended === 0 && toRun < wanted) {
      note(`${grouped(wanted - toRun)} of ${grouped(wanted)} points are done already.`);
    }
    bar.update(fraction, `${grouped(ended)} of ${grouped(toRun)} points`);
  };
  const onReading = (reading: TraceReading): void => {
    bar.stop();
    noteReading(reading);
  };
  const options = {
    shard,
    threads,
    engine,
    allowUnfit,
    modules,
    check: flags.check,
    onProgress,
    onReading,
    onWarning: (message: string) => warnings.push(message),
  };
  const { summary } = await sweepInFolder(plan, out, options, flags.config ? [flags.config] : []).finally(bar.stop);
  process.off('exit', sayHowToResume);
  for (const message of warnings) warn(message);
  printSummary(plan, summary, outputsIn(out), flags.json);
}
