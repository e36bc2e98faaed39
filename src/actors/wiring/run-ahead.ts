import { EXTENSIONS } from '../../machines/extensions.js';
import { type EventKind, mayWant, type Probe } from '../../protocol/observed.js';
import { compiled } from '../engines/compiled.js';
import type { AheadDriver, EngineName } from '../engines/engine.js';
import type { ActorHandle } from './actor-handle.js';
import type { UnitClock } from './unit-clock.js';

/** Observers of these look inside every unit and queue. */
const KINDS_WITHIN_UNITS = ['transition', 'sample', 'queue'] as const;

const isLockAgent = (name: string): boolean =>
  name === 'lockAgent' || EXTENSIONS.lockAgent?.some((extension) => extension.name === name) === true;

/**
 * Which units may run ahead of the clock in one run; their charts say when. To wake a process costs more than most
 * compiled transitions do, but far less than one of XState's, so on that engine nothing runs ahead.
 *
 * A user's chart never does. Its changes may have made the tags that it inherits false, and it would gain only 3%.
 */
export class RunAhead {
  /** Whether a message may pass a link's queue before its cycle. */
  readonly links: boolean;

  /** `replaced` names the user's machines. */
  constructor(
    engine: EngineName,
    private readonly probe: Probe,
    private readonly replaced: readonly string[],
    inStep = false,
  ) {
    this.links = engine === 'compiled' && !inStep && !KINDS_WITHIN_UNITS.some((kind) => mayWant(probe, kind));
  }

  forLockAgent(handle: ActorHandle, clock: UnitClock): AheadDriver | undefined {
    return this.replaced.some(isLockAgent) ? undefined : this.driver(handle, clock, 'serve');
  }

  /** The stages share their slots, and a user's chart might read there what ours leave to one stage. */
  forStage(handle: ActorHandle, clock: UnitClock, reports: EventKind): AheadDriver | undefined {
    return this.replaced.every(isLockAgent) ? this.driver(handle, clock, reports) : undefined;
  }

  /** A unit that is ahead would report its events out of their order. */
  private driver(handle: ActorHandle, clock: UnitClock, reports: EventKind): AheadDriver | undefined {
    if (!this.links || mayWant(this.probe, reports)) return undefined;
    return new (compiled(handle.machine).Driver)(handle, clock);
  }
}
