import { isInteractive } from '../../protocol/acquire.js';
import type { Cause, Counts, DenialKind, TimeoutKind } from './causes.js';
import type { Evidence } from './evidence.js';
import type { HotEntry, HotKey } from './findings.js';
import { type Phase, phaseCycles } from './phases.js';
import { type Problem, problemsOf } from './problems.js';

/** Why a run went as it did. It is the same for every engine and thread count; docs/reference/diagnosis.md explains each field. */
export interface RunExplanation {
  /** Gets that waited, and the cycles that they spent in a wait queue, by what they met there. */
  readonly waits: Readonly<Counts<Cause>>;
  readonly waitCycles: Readonly<Counts<Cause>>;
  readonly deniedGets: Readonly<Counts<Cause>>;
  /** Aborted attempts, also those that were retried. `timeouts` and `denials` divide the same attempts another way. */
  readonly aborts: Readonly<Counts<Cause | 'roundTrip'>>;
  readonly timeouts: Readonly<Counts<TimeoutKind>>;
  readonly denials: Readonly<Counts<DenialKind>>;
  /** With several nodes: the timeouts in a deadlock that spans nodes, and the attempts that a no vote ended. */
  readonly acrossNodes?: Readonly<Counts<'deadlocks' | 'noVotes'>>;
  /** With `acquire=interactive`: the timeouts in a deadlock of two owners of one entry that both upgrade. */
  readonly upgradeDeadlocks?: number;
  readonly hotKeys: readonly HotKey[];
  readonly hotEntries: readonly HotEntry[];
  /** The mean cycles of a transaction in each phase. */
  readonly phaseCycles: Readonly<Counts<Phase>>;
  readonly problems: readonly Problem[];
}

export function explainRun(evidence: Evidence): RunExplanation {
  const { result, findings } = evidence;
  const { waits, waitCycles, deniedGets, aborts, timeouts, denials } = findings;
  return {
    waits,
    waitCycles,
    deniedGets,
    aborts,
    timeouts,
    denials,
    ...(evidence.settings.nodes > 1 && { acrossNodes: findings.acrossNodes }),
    ...(isInteractive(evidence.settings) && { upgradeDeadlocks: findings.upgradeDeadlocks }),
    hotKeys: findings.hotKeys(evidence.nameOfKey),
    hotEntries: findings.hotEntries(),
    phaseCycles: phaseCycles(result),
    problems: problemsOf(evidence),
  };
}
