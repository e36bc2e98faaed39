import { readingLines } from '../../emulation/report/reading.js';
import type { TraceReading } from '../../protocol/trace-reading.js';
import { warn } from './process.js';

/** Prints how a trace was read on standard error, for a command whose own output has no place for that. */
export function noteReading(reading: TraceReading): void {
  process.stderr.write(`${readingLines(reading).join('\n')}\n`);
}

export function noteReadingAndWarn(reading: TraceReading): void {
  noteReading(reading);
  for (const message of reading.warnings) warn(message);
}
