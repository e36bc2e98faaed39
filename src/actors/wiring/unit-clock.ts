import type { EventObject } from 'xstate';
import { type Outlet, Sink, type Stream } from '../../interconnect/stream.js';
import { type Kernel, NEVER, type Process, type Sleeper } from '../../kernel/kernel.js';
import { type Clock, type Output, TICK, type Tick } from '../../machines/ports.js';
import type { Ticks } from '../engines/engine.js';
import type { ActorHandle, TimerHost } from './actor-handle.js';

export interface Activity {
  /** Cycles of work. Searching the slots, waiting for a message and stalling are not work. */
  readonly busyCycles: number;
  /** Cycles held up by a full output. */
  readonly stalledCycles: number;
}

interface Source {
  /** Whether the machine has asked for its next message. */
  readonly ready: boolean;
  offer(): void;
}

/** Gives a Lock Agent or a stage its ticks and its messages, and counts how busy it is. */
export class UnitClock implements Clock, Sleeper, Ticks, TimerHost {
  readonly isClock = true;
  runsAhead = false;
  private busyCycles = 0;
  private stalledCycles = 0;
  private tickAt = NEVER;
  private stalledAt = 0;
  private stalled = false;
  private holdsWakes = false;
  private readonly kernel: Kernel;
  private readonly rank: number;
  /** It is set by `drive`, before any event. */
  private handle = undefined as unknown as ActorHandle;
  private input: Source | undefined = undefined;

  constructor(readonly process: Process) {
    this.kernel = process.kernel;
    this.rank = process.rank;
  }

  work(cycles: number): void {
    this.busyCycles += cycles;
    this.tickAt = this.kernel.now + cycles;
    if (this.holdsWakes === false) this.kernel.schedule(this.rank, this.tickAt);
  }

  /** Takes a `tick` in that cycle, and is neither busy nor stalled until then. */
  idleUntil(cycle: number): void {
    this.tickAt = cycle;
    this.kernel.schedule(this.rank, cycle);
  }

  /**
   * Sends the machine an event. To wake a process costs more than most transitions do, so a unit that `runsAhead` then
   * takes its ticks at once, each with the clock moved to its cycle, for as long as they stay in the unit.
   */
  send(event: EventObject): void {
    const { handle, kernel } = this;
    if (this.runsAhead === false) {
      handle.send(event);
      return;
    }
    this.holdsWakes = true;
    handle.sendAndRunAhead(event, this);
    this.holdsWakes = false;
    kernel.resetNow();
    if (this.tickAt !== NEVER) kernel.schedule(this.rank, this.tickAt);
  }

  hasTick(): boolean {
    return this.tickAt !== NEVER;
  }

  tickAhead(): Tick {
    this.kernel.now = this.tickAt;
    this.tickAt = NEVER;
    return TICK;
  }

  mayTakeAhead(message: EventObject): boolean {
    return (
      this.runsAhead === true && this.tickAt === NEVER && this.stalled === false && this.handle.staysInUnit(message)
    );
  }

  /** Ends a stall. */
  wakeAt(cycle: number): void {
    this.stalledCycles += cycle - this.stalledAt;
    this.stalled = false;
    this.idleUntil(cycle);
  }

  /** `send` hands a message to `outlet`. Each kind of unit does that itself, so that the JIT can inline it. */
  outputTo<M>(outlet: Outlet<M>, send: (message: M) => void): Output<M> {
    return {
      hasRoom: () => outlet.hasRoom(),
      send,
      stall: () => {
        this.stalledAt = this.kernel.now;
        this.stalled = true;
        outlet.wakeWhenRoom(this);
      },
    };
  }

  /** The caller subscribes the machine to its `input`. */
  drive(handle: ActorHandle, input?: Source): void {
    this.input = input;
    this.handle = handle;
    this.process.unit = this;
    handle.host = this;
  }

  /** `onTake` hears of each message before the machine does. */
  driveWithInput<M extends EventObject>(
    handle: ActorHandle,
    input: Stream<M> & Source,
    onTake: (message: M) => void,
  ): void {
    this.drive(handle, input);
    input.subscribe(
      new Sink((message) => {
        onTake(message);
        handle.noteProgress();
        handle.send(message);
      }),
    );
  }

  /** A machine that becomes ready on a tick takes its next message in the same cycle. */
  run(): void {
    if (this.tickAt === this.kernel.now) {
      this.tickAt = NEVER;
      this.send(TICK);
    }
    this.input?.offer();
  }

  isReady(): boolean {
    return this.input?.ready === true;
  }

  beforeTimers(): void {
    if (this.tickAt !== this.kernel.now) return;
    this.tickAt = NEVER;
    this.handle.send(TICK);
  }

  /** A delay is work if the machine awaits nothing else. Otherwise it is a timeout on what it does await. */
  deliver(event: EventObject, waited: number): void {
    if (this.tickAt === NEVER && !this.stalled && !this.isReady()) this.busyCycles += waited;
    this.handle.send(event);
  }

  activity(): Activity {
    return { busyCycles: this.busyCycles, stalledCycles: this.stalledCycles };
  }
}
