import { join } from 'node:path';
import { journalPath, shardsIn } from '../../explore/sweep/journal.js';
import { MANIFEST_NAME } from '../../explore/sweep/manifest.js';
import { type OutputKind, type OutputPaths, outputsIn, writeOutputs } from '../../explore/sweep/outputs.js';
import { mergeFolders } from '../../explore/sweep/saved-sweep.js';
import { tracePathsOf } from '../../explore/sweep/trace-fingerprints.js';
import { requireDistinctOutputs } from '../../files/distinct-outputs.js';
import { printable } from '../../files/printable.js';
import { InputError } from '../../protocol/errors.js';
import { warn } from '../shared/process.js';
import { printSummary } from '../shared/sweep-summary.js';
import type { ReportFlags } from './command.js';

function outputsFrom(folder: string, { out = outputsIn(folder).html, csv, jsonl }: ReportFlags): OutputPaths {
  requireDistinctOutputs({ '--out': out, '--csv': csv, '--jsonl': jsonl });
  const rows: OutputPaths = { ...(csv !== undefined && { csv }), ...(jsonl !== undefined && { jsonl }) };
  const kind = (/\.(csv|jsonl)$/i.exec(out)?.[1].toLowerCase() ?? 'html') as OutputKind;
  if (kind in rows) throw new InputError(`--out and --${kind} both ask for the rows. Give one of them.`);
  return { [kind]: out, ...rows };
}

function savedFilesIn(folder: string): string[] {
  return [join(folder, MANIFEST_NAME), ...shardsIn(folder).map((shard) => journalPath(folder, shard))];
}

export async function report(given: string[], flags: ReportFlags): Promise<void> {
  const sweep = await mergeFolders(given);
  const { folders, emptyFolders } = sweep;
  if (emptyFolders.length > 0) warn(printable(`No shard has started in ${emptyFolders.join(', ')}.`));
  const files = outputsFrom(folders[0], flags);
  const summary = await writeOutputs(
    sweep,
    files,
    [...folders.flatMap(savedFilesIn), ...tracePathsOf(sweep.plan)],
    flags,
  );
  printSummary(sweep.plan, summary, files, flags.json);
}
