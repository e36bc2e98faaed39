import type { AnyStateMachine, EventObject } from 'xstate';
import { type Kernel, NEVER } from '../../kernel/kernel.js';
import { machineName } from '../../machines/own-machines.js';
import { InputError, messageOf, RunError } from '../../protocol/errors.js';
import { type Engine, type EngineName, NO_TIMERS, type SpawnOptions } from '../engines/engine.js';
import { TimerQueue } from '../engines/timer-queue.js';
import { ActorHandle } from './actor-handle.js';

/** So many events in a row with no new message or slot are taken to be a loop. Long work needs only one `clock.work`. */
export const MOST_IDLE_EVENTS = 250_000;

/** Errors that name their machine already. A slot's passes through the stage that has signalled it. */
const named = new WeakSet<object>();

/** An actor at the end of a run. */
export interface Resting {
  readonly actor: string;
  readonly machine: string;
  readonly state: string;
  /** Whether it has asked for its next message or slot. */
  readonly ready: boolean;
  /** What its author should know, and the engine that it has had to move to, if any. */
  readonly remarks: readonly string[];
  readonly movedTo: EngineName | undefined;
}

/** The handle of a user's statechart. It keeps its timers, and names the machine and its state if it throws or loops. */
export class UserHandle extends ActorHandle {
  private readonly timers: TimerQueue;
  private alarmAt = NEVER;
  private hasRunTimers = false;
  private lastEventAt = 0;
  private loopsAt = MOST_IDLE_EVENTS;
  private readonly remarks = new Set<string>();
  private movedTo: EngineName | undefined;
  /** The error of an async action. It arrives after the action has returned, so it is thrown at the next chance. */
  private lateFailure: unknown;
  private hasRested = false;

  constructor(
    id: string,
    machine: AnyStateMachine,
    input: unknown,
    private readonly kernel: Kernel,
  ) {
    super(id, machine, input);
    this.timers = new TimerQueue(kernel, (dueAt) => this.setAlarm(dueAt));
  }

  override start(engine: Engine, options: Pick<SpawnOptions, 'onTransition'>): void {
    const onRemark: SpawnOptions['onRemark'] = (text, movesTo) => {
      this.remarks.add(text);
      this.movedTo ??= movesTo;
    };
    const listeners = { onRemark, onPromise: (promise: Promise<unknown>) => this.watch(promise) };
    try {
      super.start(engine, { ...options, ...listeners, timers: this.host ? this.timers : NO_TIMERS });
    } catch (error) {
      throw error instanceof InputError ? error : this.failure('failed as it started', error);
    }
  }

  override send(event: EventObject): void {
    this.lastEventAt = this.kernel.now;
    if (this.lateFailure !== undefined) throw this.lateFailure;
    if (++this.events > this.loopsAt) throw this.endlessLoop();
    try {
      this.actor.send(event);
    } catch (error) {
      throw this.failure(
        `failed in its state ${this.actor.state}, on ${event.type} in cycle ${this.kernel.now}`,
        error,
      );
    }
  }

  override noteProgress(): void {
    this.loopsAt = this.events + MOST_IDLE_EVENTS;
  }

  resting(): Resting {
    if (this.lateFailure !== undefined) throw this.lateFailure;
    this.hasRested = true;
    const { id, machine, actor, remarks, movedTo } = this;
    const ready = this.search?.searching === true || this.host?.isReady() === true;
    return { actor: id, machine: machineName(machine), state: actor.state, ready, remarks: [...remarks], movedTo };
  }

  private watch(promise: Promise<unknown>): void {
    const what = `failed in an async action, begun in its state ${this.actor.state} in cycle ${this.kernel.now}`;
    promise.catch((cause) => {
      const isFirst = this.lateFailure === undefined;
      this.lateFailure ??= this.failure(what, cause);
      if (isFirst && this.hasRested) throw this.lateFailure;
    });
  }

  private failure(what: string, cause: unknown): unknown {
    if (named.has(cause as object)) return cause;
    const message = `Your ${machineName(this.machine)} (${this.id}) ${what}: ${messageOf(cause)}`;
    const error = new (cause instanceof InputError ? InputError : RunError)(message, { cause });
    named.add(error);
    return error;
  }

  private endlessLoop(): unknown {
    const reason = `It has taken ${MOST_IDLE_EVENTS} ticks or timers in a row with no new message or transaction.`;
    return this.failure(`runs for ever, now in its state ${this.actor.state} in cycle ${this.kernel.now}`, reason);
  }

  /** Only the earliest timer is in the event queue, since most timeouts never run out. */
  private setAlarm(cycle: number): void {
    const { process } = this.host as NonNullable<typeof this.host>;
    if (!this.hasRunTimers) {
      const { unit } = process;
      process.unit = { run: () => this.runTimersBefore(unit) };
      this.hasRunTimers = true;
    }
    if (this.alarmAt !== NEVER && cycle >= this.alarmAt) return;
    this.alarmAt = cycle;
    process.wakeAt(cycle);
  }

  /** They run in the unit's own process, so `after: 3` takes the very place in a cycle that `clock.work(3)` would. */
  private runTimersBefore(unit: { run(): void }): void {
    const { kernel, timers } = this;
    const host = this.host as NonNullable<typeof this.host>;
    host.beforeTimers?.();
    if (this.alarmAt === kernel.now) {
      for (let event = timers.takeDue(); event !== undefined; event = timers.takeDue()) {
        host.deliver(event, this.search?.searching ? 0 : kernel.now - this.lastEventAt);
      }
      this.alarmAt = NEVER;
      if (timers.pending.length > 0) this.setAlarm(timers.pending[0].dueAt);
    }
    unit.run();
  }
}
