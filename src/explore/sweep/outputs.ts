import { join } from 'node:path';
import { type OutputFile, openOutput } from '../../files/output-file.js';
import type { Rules } from '../compare/verdict.js';
import { csvLine } from './csv.js';
import { type Entry, isFailure } from './rows.js';
import { entriesOf, type SavedSweep } from './saved-sweep.js';
import { type Summary, summarise } from './summary.js';

export type OutputKind = 'csv' | 'jsonl' | 'html';
export type OutputPaths = Readonly<Partial<Record<OutputKind, string>>>;

export function outputsIn(folder: string): Required<OutputPaths> {
  return { csv: join(folder, 'results.csv'), jsonl: join(folder, 'results.jsonl'), html: join(folder, 'report.html') };
}

/** The plotting library takes a moment to load, which a sweep can spend while its last points run. */
export function loadReportPage(): Promise<typeof import('./report-page.js')> {
  return import('./report-page.js');
}

/** Writes the files that are named. None replaces an earlier one until all are ready. */
export async function writeOutputs(
  sweep: SavedSweep,
  paths: OutputPaths,
  inputs: readonly string[],
  rules: Rules,
): Promise<Summary> {
  const files: Partial<Record<OutputKind, OutputFile>> = {};
  async function* writingRows(): AsyncGenerator<Entry> {
    let rows = 0;
    for await (const entry of entriesOf(sweep)) {
      if (!isFailure(entry)) {
        files.csv?.write(csvLine(sweep.plan, entry, rows++ === 0));
        files.jsonl?.write(`${JSON.stringify(entry)}\n`);
      }
      yield entry;
    }
  }
  try {
    for (const [kind, path] of Object.entries(paths)) files[kind as OutputKind] = openOutput(path, inputs);
    const summary = await summarise(sweep, writingRows(), rules);
    files.html?.write((await loadReportPage()).reportPage(sweep, summary));
    // Writing bytes empties a file's buffer, so a full disk shows before the first file is put in place.
    for (const file of Object.values(files)) file.write(new Uint8Array(0));
    for (const file of Object.values(files)) file.commit();
    return summary;
  } finally {
    for (const file of Object.values(files)) file.discard();
  }
}
