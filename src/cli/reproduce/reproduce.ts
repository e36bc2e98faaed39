import { join } from 'node:path';
import { outputWidth, wrapped } from '../../emulation/report/layout.js';
import { methodOf } from '../../explore/paper/columns.js';
import { Measurements } from '../../explore/paper/measurements.js';
import { reproductionOf, selectFigures } from '../../explore/paper/reproduction.js';
import { csvTable, markdownTables, terminalTable } from '../../explore/paper/tables.js';
import { withPool } from '../../explore/pool.js';
import { type OutputFile, openOutput } from '../../files/output-file.js';
import { makeOutputFolder } from '../../files/output-folder.js';
import { printable } from '../../files/printable.js';
import { IN_DESIGN_NAME } from '../../protocol/design-name.js';
import { InputError } from '../../protocol/errors.js';
import { parseSetting } from '../../protocol/resolve-settings.js';
import type { SettingName, Settings } from '../../protocol/settings.js';
import type { TraceReading } from '../../protocol/trace-reading.js';
import { note } from '../shared/process.js';
import { progressBar } from '../shared/progress.js';
import { givenSettings } from '../shared/settings-from-flags.js';
import { noteReadingAndWarn } from '../shared/trace-reading.js';
import type { ReproduceFlags } from './command.js';

/** What tells one experiment of the paper, or one run of it, from another. */
const FIXED: readonly SettingName[] = [...IN_DESIGN_NAME, 'platform', 'seed'];

async function overridesFrom(flags: ReproduceFlags): Promise<Partial<Settings>> {
  const overrides = await givenSettings(undefined, { ...flags, seed: undefined });
  const fixed = FIXED.find((name) => name in overrides);
  if (fixed) throw new InputError(`reproduce cannot change ${fixed}: each experiment of the paper has its own.`);
  return overrides;
}

/** Before the runs, so that a bad folder is refused at once. */
function openFiles(folder: string): Record<'html' | 'csv' | 'json' | 'md', OutputFile> {
  makeOutputFolder(folder);
  const open = (extension: string): OutputFile => openOutput(join(folder, `reproduction.${extension}`));
  return { html: open('html'), csv: open('csv'), json: open('json'), md: open('md') };
}

function save(file: OutputFile, text: string): void {
  file.write(text);
  file.commit();
}

export async function reproduce(flags: ReproduceFlags): Promise<void> {
  const { only = [], all = false } = flags;
  const figures = selectFigures(only, all);
  const { seed: firstSeed = 1 } = flags.seed === undefined ? {} : parseSetting('seed', flags.seed);
  const measurements = new Measurements({ firstSeed, seeds: flags.seeds, overrides: await overridesFrom(flags) });
  const files = flags.out === undefined ? undefined : openFiles(flags.out);
  const report = files && (await import('../../explore/paper/report.js'));
  const demands = report ? [...figures, ...report.charted(all)] : figures;
  const bar = progressBar();
  const onReading = (reading: TraceReading): void => {
    bar.stop();
    noteReadingAndWarn(reading);
  };
  await withPool({ threads: flags.threads, engine: flags.engine, onReading }, (pool) =>
    measurements.take(pool, demands, (fraction) => bar.update(fraction, "the paper's experiments")),
  ).finally(bar.stop);

  const reproduction = reproductionOf(figures, measurements);
  const json = JSON.stringify(reproduction, null, 2);
  if (files && report) {
    save(files.json, `${json}\n`);
    save(files.md, `${markdownTables(reproduction)}\n`);
    save(files.csv, csvTable(reproduction));
    save(files.html, report.reportPage(reproduction, measurements, all));
  }
  console.log(
    flags.json
      ? json
      : `${terminalTable(reproduction, outputWidth())}\n\n${wrapped(printable(methodOf(reproduction)))}`.trimEnd(),
  );
  if (flags.out) note(`The charts are in ${printable(join(flags.out, 'reproduction.html'))}`);
}
