import type { EventObject } from 'xstate';
import { type Outlet, Sink, type Stream } from '../../interconnect/stream.js';
import { type Kernel, NEVER, type Process, type Sleeper } from '../../kernel/kernel.js';
import type { Clock, Output, Tick } from '../../machines/ports.js';
import type { AheadClock, AheadDriver } from '../engines/engine.js';
import type { ActorHandle, TimerHost } from './actor-handle.js';

const TICK: Tick = { type: 'tick' };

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
export class UnitClock implements AheadClock, Clock, Sleeper, TimerHost {
  /** For a machine that runs ahead from its ticks, since it takes no messages. */
  driver: AheadDriver | undefined = undefined;
  private busyCycles = 0;
  private stalledCycles = 0;
  private tickAt = NEVER;
  private stalledAt = 0;
  private stalled = false;
  private ahead = false;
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
    if (this.ahead === false) this.kernel.schedule(this.rank, this.tickAt);
  }

  /** Takes a `tick` in that cycle, and is neither busy nor stalled until then. */
  idleUntil(cycle: number): void {
    this.tickAt = cycle;
    this.kernel.schedule(this.rank, cycle);
  }

  runAhead(): void {
    this.ahead = true;
  }

  hasTick(): boolean {
    return this.tickAt !== NEVER;
  }

  tickAhead(): Tick {
    this.kernel.now = this.tickAt;
    this.tickAt = NEVER;
    return TICK;
  }

  rejoin(): void {
    this.ahead = false;
    this.kernel.resetNow();
    if (this.tickAt !== NEVER) this.kernel.schedule(this.rank, this.tickAt);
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
      if (this.driver === undefined) this.handle.send(TICK);
      else this.driver.send(TICK);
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
