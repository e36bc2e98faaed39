import type { Caveat } from '../../analysis/caveats/caveats.js';
import type { CheckReport } from '../../analysis/check/history-checker.js';
import { type Cost, costIfFpga } from '../../analysis/cost/cost.js';
import type { Result } from '../../analysis/result.js';
import type { MachinesRecord } from '../../emulation/machines/load.js';
import { VERSION } from '../../files/version.js';
import type { Settings } from '../../protocol/settings.js';
import type { Outcome } from '../pool.js';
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
  /** Versions 0.1.0 and 0.2.0 saved no caveats, so their rows have only those that can be worked out from the result. */
  readonly caveats: readonly Caveat[];
  /** `null` on the `cpu` platform. */
  readonly cost: Cost | null;
  /** With a user's machines: which they were, and what the check found. */
  readonly machines?: MachinesRecord;
  readonly check?: CheckReport;
}

export interface SweepFailure {
  readonly point: number;
  readonly config: Settings;
  readonly error: string;
  /** The checker's report, if the run reached its end but was unsafe. */
  readonly check?: CheckReport;
}

export type Entry = SweepRow | SweepFailure;

export const isFailure = (entry: Entry): entry is SweepFailure => 'error' in entry;

/** `idle` holds the warnings about settings that have no effect anywhere in the sweep. */
export function entryOf({ index: point, settings, instead }: Point, outcome: Outcome, idle: readonly string[]): Entry {
  if (!outcome.ok)
    return { point, config: settings, error: outcome.error, ...(outcome.check && { check: outcome.check }) };
  const { config, result, caveats, machines, check } = outcome.run;
  const inVain = [...idle, ...(instead ? [instead] : [])].map((text): Caveat => ({ kind: 'idleSetting', text }));
  return {
    format: 1,
    lockloom: VERSION,
    point,
    config,
    result,
    caveats: [...caveats, ...inVain],
    cost: costIfFpga(config),
    ...(machines && { machines }),
    ...(check && { check }),
  };
}
