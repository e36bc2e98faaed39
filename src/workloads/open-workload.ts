import type { Settings } from '../protocol/settings.js';
import type { Workload } from '../protocol/transaction.js';
import { tpcc } from './tpcc/tpcc.js';
import { ycsb } from './ycsb.js';

/** The trace that the settings name, or else their built-in workload. */
export async function workloadFor(settings: Settings): Promise<Workload> {
  if (settings.trace.length > 0) throw new Error('Trace files cannot be read yet.');
  return settings.workload === 'ycsb' ? ycsb(settings) : tpcc(settings);
}
