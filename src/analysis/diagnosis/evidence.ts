import type { Settings } from '../../protocol/settings.js';
import type { Workload } from '../../protocol/transaction.js';
import type { Result } from '../result.js';
import type { Findings } from './findings.js';

/** What is known of a run when it is diagnosed. */
export interface Evidence {
  readonly settings: Settings;
  readonly result: Result;
  readonly findings: Findings;
  /** How many files its trace has; 0 for any other workload. */
  readonly files: number;
  readonly nameOfKey?: Workload['nameOfKey'];
}
