import type { Settings } from '../protocol/settings.js';
import type { Workload } from '../protocol/transaction.js';
import { builtInWorkload } from './built-in.js';

/** The trace that the settings name, or else their built-in workload. */
export async function workloadFor(settings: Settings): Promise<Workload> {
  if (settings.trace.length > 0)
    return (await import('./trace/trace-workload.js')).traceWorkload(settings.trace, settings);
  return builtInWorkload(settings);
}
