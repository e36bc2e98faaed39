import { unreadable } from '../files/causes.js';
import type { InputFile } from '../files/input-file.js';

/** The files of traces that many runs will read. Their reader is loaded only where there are any. */
export async function repeatableTraces(paths: readonly string[]): Promise<InputFile[]> {
  if (paths.length === 0) return [];
  const files = (await import('../workloads/trace/trace-file.js')).traceFiles(paths);
  const pipe = files.find((file) => !file.repeatable);
  if (pipe) throw unreadable(pipe.path, 'every run reads the trace again, so it must be a file and not a pipe');
  return files;
}
