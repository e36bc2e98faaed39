import { grouped, percent } from '../../analysis/format.js';
import { readingLines } from '../../emulation/report/reading.js';
import { printable } from '../../files/printable.js';
import { type TraceStats, traceStats } from '../../workloads/trace/trace-stats.js';
import type { EmulationFlags } from '../shared/options.js';
import { warn } from '../shared/process.js';
import { progressBar } from '../shared/progress.js';
import { settingsFrom } from '../shared/settings-from-flags.js';

const SHOWN_TYPES = 10;
const TYPE_CHARS = 24;

/** The first column to the left, the numbers to the right. */
function table(rows: readonly string[][]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row.map((cell, at) => (at ? cell.padStart(widths[at]) : cell.padEnd(widths[at]))).join('   '),
  );
}

function report(stats: TraceStats): string {
  const { files, txns, locks, locksPerTxn, modes, types, maxLocksPerTxn, tooLarge } = stats;
  const formats = new Set(files.map(({ format, compression }) => (compression ? `${format}, ${compression}` : format)));
  const about = stats.keysEstimated ? 'about ' : '';
  const { mean, min, p50, p90, p99, max } = locksPerTxn;
  const byMode = Object.entries(modes)
    .filter(([, requests]) => requests > 0)
    .map(([mode, requests]) => [mode, grouped(requests), percent(requests / locks, 1), (requests / txns).toFixed(2)]);
  const byType = types
    .slice(0, SHOWN_TYPES)
    .map((kind) => [
      printable(kind.type.slice(0, TYPE_CHARS)),
      grouped(kind.txns),
      percent(kind.txns / txns, 1),
      (kind.locks / kind.txns).toFixed(2),
    ]);
  return [
    `Files          ${grouped(files.length)} (${[...formats].join('; ')})`,
    `Transactions   ${grouped(txns)}`,
    `Lock requests  ${grouped(locks)}`,
    `Keys           ${about}${grouped(stats.distinctKeys)} distinct, ${about}${grouped(stats.sharedKeys)} shared by transactions`,
    `Locks a txn    mean ${mean.toFixed(2)}, min ${min}, median ${p50}, p90 ${p90}, p99 ${p99}, max ${max}`,
    `Too large      ${grouped(tooLarge)} with more than ${maxLocksPerTxn} distinct keys (maxLocksPerTxn)`,
    '',
    ...readingLines(stats.reading),
    '',
    ...table([['Mode', 'Requests', 'Share', 'A txn'], ...byMode]),
    '',
    ...table([['Type', 'Txns', 'Share', 'Locks a txn'], ...byType]),
    ...(types.length > SHOWN_TYPES ? ['… and more types; see --json'] : []),
  ].join('\n');
}

export async function describeTrace(paths: string[], flags: Partial<EmulationFlags>): Promise<void> {
  const settings = await settingsFrom(undefined, { ...flags, trace: paths });
  const bar = progressBar();
  const onProgress = (fraction: number, txns: number): void => bar.update(fraction, `${grouped(txns)} txns`);
  const stats = await traceStats(paths, settings, onProgress).finally(bar.stop);
  for (const message of stats.reading.warnings) warn(message);
  process.stdout.write(`${flags.json ? JSON.stringify({ format: 1, ...stats }, null, 2) : report(stats)}\n`);
}
