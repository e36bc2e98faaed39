import type { Observable } from 'rxjs';
import type { EventObject } from 'xstate';
import { type Outlet, Sink } from '../../interconnect/wire.js';
import { type Kernel, NEVER, type Process, type Sleeper } from '../../kernel/kernel.js';
import type { Clock, Output, Tick } from '../../machines/ports.js';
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

/** Observes a machine's input stream and sends it each message. */
export class Delivery<M extends EventObject> extends Sink<M> {
  constructor(readonly handle: ActorHandle) {
    super();
  }

  next(message: M): void {
    this.handle.forEvent().send(message);
  }
}

/** Says so first. The busiest units have subclasses of their own instead, which the JIT can inline. */
export class NotedDelivery<M extends EventObject> extends Delivery<M> {
  constructor(
    handle: ActorHandle,
    private readonly onTake: (message: M) => void,
  ) {
    super(handle);
  }

  override next(message: M): void {
    this.onTake(message);
    super.next(message);
  }
}

/** Gives a Lock Agent or a stage its ticks and its messages, and counts how busy it is. */
export class UnitClock implements Clock, Sleeper, TimerHost {
  private busyCycles = 0;
  private stalledCycles = 0;
  private tickAt = NEVER;
  private stalledAt = 0;
  private stalled = false;
  private readonly kernel: Kernel;
  private readonly rank: number;
  private handle: ActorHandle | undefined = undefined;
  private input: Source | undefined = undefined;

  constructor(readonly process: Process) {
    this.kernel = process.kernel;
    this.rank = process.rank;
  }

  work(cycles: number): void {
    this.busyCycles += cycles;
    this.idleUntil(this.kernel.now + cycles);
  }

  /** Takes a `tick` in that cycle, and is neither busy nor stalled until then. */
  idleUntil(cycle: number): void {
    this.tickAt = cycle;
    this.kernel.schedule(this.rank, cycle);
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

  drive(handle: ActorHandle): void {
    this.handle = handle;
    this.process.unit = this;
    handle.host = this;
  }

  driveWithInput<M extends EventObject>(input: Observable<M> & Source, delivery: Delivery<M>): void {
    this.drive(delivery.handle);
    this.input = input;
    input.subscribe(delivery);
  }

  /** A machine that becomes ready on a tick takes its next message in the same cycle. */
  run(): void {
    if (this.tickAt === this.kernel.now) {
      this.tickAt = NEVER;
      this.handle?.send(TICK);
    }
    this.input?.offer();
  }

  isReady(): boolean {
    return this.input?.ready === true;
  }

  beforeTimers(): void {
    if (this.tickAt !== this.kernel.now) return;
    this.tickAt = NEVER;
    this.handle?.send(TICK);
  }

  /** A delay is work if the machine awaits nothing else. Otherwise it is a timeout on what it does await. */
  deliver(event: EventObject, waited: number): void {
    if (this.tickAt === NEVER && !this.stalled && !this.isReady()) this.busyCycles += waited;
    this.handle?.send(event);
  }

  activity(): Activity {
    return { busyCycles: this.busyCycles, stalledCycles: this.stalledCycles };
  }
}
