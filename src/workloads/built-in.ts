import type { Settings } from '../protocol/settings.js';
import type { Workload } from '../protocol/transaction.js';
import { tpcc } from './tpcc/tpcc.js';
import { ycsb } from './ycsb.js';

export const builtInWorkload = (settings: Settings): Workload =>
  settings.workload === 'ycsb' ? ycsb(settings) : tpcc(settings);
