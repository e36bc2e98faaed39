import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** What lies beside traces: hidden files, backups, notes, checksums, scripts, and lockloom's own results. */
const NOT_A_TRACE = [
  /^[.~#]|~$|^_SUCCESS$/,
  /^(readme|licen[cs]e|copying|notice|notes?|changelog|makefile|(md5|sha\d+)sums?)(\.|$)/i,
  /\.(meta|md|rst|pdf|html?|png|svg|jsonl?|ya?ml|toml|ini|db|vcd|bin|bak|tmp|md5|sha\d+|sh|py)$/i,
];

const byName = new Intl.Collator('en', { numeric: true }).compare;

export function mayBeTrace(name: string): boolean {
  return !NOT_A_TRACE.some((pattern) => pattern.test(name));
}

/** A file itself, or the trace files directly inside a folder, in name order with `h2` before `h10`. */
export function filesOf(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .filter(mayBeTrace)
    .sort()
    .sort(byName)
    .map((name) => join(path, name))
    .filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile() ?? true);
}
