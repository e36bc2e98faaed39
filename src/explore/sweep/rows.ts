import { type Cost, costIfFpga } from '../../analysis/cost/cost.js';
import type { Result } from '../../analysis/result.js';
import type { Settings } from '../../protocol/settings.js';
import type { Outcome } from '../pool.js';
import { VERSION } from './manifest.js';
import type { Point } from './plan.js';

/** One line of `results.jsonl`. Nothing in it depends on the host, the engine or the order in which points ran. */
export interface SweepRow {
  readonly format: 1;
  /** The version that emulated it. */
  readonly lockloom: string;
  /** Its place in the whole sweep, from 0. */
  readonly point: number;
  readonly config: Settings;
  readonly result: Result;
  /** `null` on the `cpu` platform. */
  readonly cost: Cost | null;
}

export interface SweepFailure {
  readonly point: number;
  readonly config: Settings;
  readonly error: string;
}

export type Entry = SweepRow | SweepFailure;

export const isFailure = (entry: Entry): entry is SweepFailure => 'error' in entry;

export function entryOf({ index: point, settings }: Point, outcome: Outcome): Entry {
  if (!outcome.ok) return { point, config: settings, error: outcome.error };
  const { config, result } = outcome.run;
  return { format: 1, lockloom: VERSION, point, config, result, cost: costIfFpga(config) };
}
