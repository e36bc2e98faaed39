import type { EventKind, ObservedEvent, RunObserver } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import { ConflictObserver } from '../diagnosis/conflict-observer.js';

/** This many timeouts are enough to find the share of false conflicts to within a few points. */
const TIMEOUTS_EXPLAINED = 200;

/** Finds out which share of a run's first timeouts come of false conflicts. */
export class TimeoutWatch implements RunObserver {
  readonly kinds: readonly EventKind[];
  private readonly conflicts: ConflictObserver;
  private timeouts = 0;
  private onFalseConflicts = 0;

  constructor(settings: Settings) {
    this.conflicts = new ConflictObserver(settings);
    this.kinds = this.conflicts.kinds;
  }

  get hasEnough(): boolean {
    return this.timeouts >= TIMEOUTS_EXPLAINED;
  }

  get falseShare(): number {
    return this.onFalseConflicts / (this.timeouts || 1);
  }

  next(event: ObservedEvent): void {
    if (this.hasEnough) return;
    const { aborts } = this.conflicts.findings;
    const before = aborts.falseConflict;
    this.conflicts.next(event);
    if (event.kind !== 'abort' || event.cause !== 'timedOut') return;
    this.timeouts++;
    this.onFalseConflicts += aborts.falseConflict - before;
  }
}
