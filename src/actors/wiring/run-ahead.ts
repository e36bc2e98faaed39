import type { AnyStateMachine } from 'xstate';
import { isLockAgent } from '../../machines/own-machines.js';
import { RUNS_AHEAD } from '../../machines/tags.js';
import { type EventKind, mayWant, type Probe } from '../../protocol/observed.js';

/** Observers of these look inside every unit and queue. */
const KINDS_WITHIN_UNITS = ['transition', 'sample', 'queue'] as const;

/**
 * What may run ahead of the clock in one run. The charts say when, by their tags. A unit that is ahead would report its
 * events out of order, so it stays in step if anybody wants them.
 */
export class RunAhead {
  /** Whether a message may pass a link's queue before its cycle. */
  readonly links: boolean;
  readonly hasOwnLockAgent: boolean;

  /** `replaced` names the user's machines. */
  constructor(
    private readonly probe: Probe,
    private readonly replaced: readonly string[],
    inStep = false,
  ) {
    this.links = !inStep && !KINDS_WITHIN_UNITS.some((kind) => mayWant(probe, kind));
    this.hasOwnLockAgent = replaced.some(isLockAgent);
  }

  lockAgent({ root }: AnyStateMachine): boolean {
    return this.links && !mayWant(this.probe, 'serve') && (!this.hasOwnLockAgent || root.tags.includes(RUNS_AHEAD));
  }

  /** The stages share their slots, and a user's chart might read there what ours leave to one stage. */
  stage(reports: EventKind): boolean {
    return this.links && !mayWant(this.probe, reports) && this.replaced.every(isLockAgent);
  }
}
