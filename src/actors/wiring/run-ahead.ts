import type { EventObject } from 'xstate';
import type { LockAgentPorts } from '../../machines/lock-agent.js';
import { isLockAgent } from '../../machines/own-machines.js';
import { RUNS_AHEAD } from '../../machines/tags.js';
import { type EventKind, mayWant, type Probe } from '../../protocol/observed.js';
import { compiled } from '../engines/compiled.js';
import type { AheadDriver, EngineName } from '../engines/engine.js';
import type { ActorHandle } from './actor-handle.js';
import type { UnitClock } from './unit-clock.js';
import { NO_DELAY, UserHandle } from './user-handle.js';

/** Observers of these look inside every unit and queue. */
const KINDS_WITHIN_UNITS = ['transition', 'sample', 'queue'] as const;

/** Ours await either a tick or a message. A user's chart may await both, and then the clock must decide which is first. */
class UserDriver implements AheadDriver {
  constructor(
    private readonly handle: UserHandle,
    private readonly clock: UnitClock,
  ) {}

  mayTakeAhead(): boolean {
    return this.clock.awaitsNoTick() && this.handle.staysInUnit();
  }

  send(event: EventObject): void {
    const { handle, clock } = this;
    clock.runAhead();
    handle.send(event);
    while (clock.hasTick() && !clock.isReady() && handle.staysInUnit()) handle.send(clock.tickAhead());
    clock.rejoin();
  }
}

/**
 * Which units may run ahead of the clock in one run; their charts say when. To wake a process costs more than most
 * compiled transitions do, but far less than one of XState's, so on that engine nothing runs ahead.
 */
export class RunAhead {
  /** Whether a message may pass a link's queue before its cycle. */
  readonly links: boolean;
  private readonly hasOwnLockAgent: boolean;

  /** `replaced` names the user's machines. */
  constructor(
    engine: EngineName,
    private readonly probe: Probe,
    private readonly replaced: readonly string[],
    inStep = false,
  ) {
    this.links = engine === 'compiled' && !inStep && !KINDS_WITHIN_UNITS.some((kind) => mayWant(probe, kind));
    this.hasOwnLockAgent = replaced.some(isLockAgent);
  }

  /** The ports of a user's Lock Agent tell its handle of whatever would make a tag false. */
  watched(ports: LockAgentPorts, handleOf: () => ActorHandle | undefined): LockAgentPorts {
    if (!this.hasOwnLockAgent) return ports;
    const { clock, output } = ports;
    const note = (deed: string): void => {
      const handle = handleOf();
      if (handle instanceof UserHandle) handle.noteUntagged(deed);
    };
    const used = (): typeof output => {
      note('uses its output');
      return output;
    };
    return {
      ...ports,
      clock: {
        work(cycles) {
          if (cycles === 0) note(NO_DELAY);
          clock.work(cycles);
        },
      },
      output: {
        hasRoom: () => used().hasRoom(),
        send: (response) => used().send(response),
        stall: () => used().stall(),
      },
    };
  }

  forLockAgent(handle: ActorHandle, clock: UnitClock): AheadDriver | undefined {
    const tagsHold = !this.hasOwnLockAgent || handle.machine.root.tags.includes(RUNS_AHEAD);
    return tagsHold ? this.driver(handle, clock, 'serve') : undefined;
  }

  /** The stages share their slots, and a user's chart might read there what ours leave to one stage. */
  forStage(handle: ActorHandle, clock: UnitClock, reports: EventKind): AheadDriver | undefined {
    return this.replaced.every(isLockAgent) ? this.driver(handle, clock, reports) : undefined;
  }

  /** A unit that is ahead would report its events out of their order. */
  private driver(handle: ActorHandle, clock: UnitClock, reports: EventKind): AheadDriver | undefined {
    if (!this.links || mayWant(this.probe, reports)) return undefined;
    return handle instanceof UserHandle
      ? new UserDriver(handle, clock)
      : new (compiled(handle.machine).Driver)(handle, clock);
  }
}
