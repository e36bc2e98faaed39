import type { Settings } from '../../protocol/settings.js';
import type { Result } from '../result.js';
import { type Advice, advise } from './advice.js';
import type { Cause, Counts, DenialKind, TimeoutKind } from './causes.js';
import type { Findings, HotEntry, HotKey } from './findings.js';
import { type Phase, phaseCycles } from './phases.js';

/** Why a run went as it did. It is the same for every engine and thread count; docs/diagnosis.md explains each field. */
export interface Diagnosis {
  /** Gets that waited, and the cycles that they spent in a wait queue, by what they met there. */
  readonly waits: Readonly<Counts<Cause>>;
  readonly waitCycles: Readonly<Counts<Cause>>;
  readonly deniedGets: Readonly<Counts<Cause>>;
  /** Aborted attempts, also those that were retried. `timeouts` and `denials` divide the same attempts another way. */
  readonly aborts: Readonly<Counts<Cause | 'roundTrip'>>;
  readonly timeouts: Readonly<Counts<TimeoutKind>>;
  readonly denials: Readonly<Counts<DenialKind>>;
  readonly hotKeys: readonly HotKey[];
  readonly hotEntries: readonly HotEntry[];
  /** The mean cycles of a transaction in each phase. */
  readonly phaseCycles: Readonly<Counts<Phase>>;
  /** What to try next, or `null` where no setting is likely to help. */
  readonly advice: Advice | null;
}

export function diagnosisOf(settings: Settings, result: Result, findings: Findings): Diagnosis {
  const { waits, waitCycles, deniedGets, aborts, timeouts, denials } = findings;
  return {
    waits,
    waitCycles,
    deniedGets,
    aborts,
    timeouts,
    denials,
    hotKeys: findings.hotKeys(),
    hotEntries: findings.hotEntries(),
    phaseCycles: phaseCycles(result),
    advice: advise(settings, result, findings),
  };
}
