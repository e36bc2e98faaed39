import type { EngineName } from '../../actors/engines/engine.js';
import { ENGINES } from '../../actors/engines/engines.js';
import { requireClean } from '../../actors/host/leftovers.js';
import { advance } from '../../actors/host/run-in-this-thread.js';
import { TaskSupply } from '../../actors/host/task-supply.js';
import { Accelerator } from '../../actors/units/accelerator.js';
import type { ActorHandle } from '../../actors/wiring/actor-handle.js';
import { InputError, messageOf } from '../../protocol/errors.js';
import { type Probe, type RunObserver, want, wanting } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import type { Move } from '../api.js';
import type { RepeatableRun } from './repeatable-run.js';

const NEVER = Number.POSITIVE_INFINITY;

/** A replay stops at the first of these that is met, or at the end of the run. */
export interface Stop {
  /** After this cycle. */
  readonly cycle?: number;
  /** After the process that takes this transition. */
  readonly step?: number;
  /** After the process in which this actor takes a transition. */
  readonly actor?: string;
  /** Asked every few thousand processes. */
  readonly when?: () => boolean;
}

export interface Watcher extends Pick<RunObserver, 'kinds' | 'next'> {
  onMove?(move: Move): void;
}

const NOBODY: Watcher = { kinds: [], next() {} };

type Latest = { -readonly [K in keyof Move]: Move[K] };

/** One run from reset, in this thread, that can be stopped anywhere. It numbers the transitions, which costs little. */
export class Replay {
  readonly settings: Settings;
  readonly accelerator: Accelerator;
  readonly supply: TaskSupply;
  private readonly handles: Map<string, ActorHandle>;
  /** Each actor's latest transition, overwritten in place. Its step is 0 before the first. */
  readonly latest = new Map<string, Latest>();
  steps = 0;
  /** The hardware counts an abort only when its attempt has ended. */
  readonly aborts = { timedOut: 0, denied: 0 };
  /** The cycle of the latest transition. */
  movedAt = 0;
  /** What was thrown, as by a user's machine. The run ends there, and all before it can still be looked at. */
  failure: string | undefined;
  private readonly probe: Probe = {
    wants: wanting([]),
    emit: (event) => {
      if (event.kind === 'abort') this.aborts[event.cause]++;
      this.watcher.next(this.supply.named(event));
    },
  };
  private watcher = NOBODY;
  private stopStep = NEVER;
  private stopActor: Latest | undefined;

  /** `begin` and `contention` events, and the transaction of an `end`, reach only a watcher that is given here, at reset. */
  constructor({ settings, workload, machines }: RepeatableRun, watcher = NOBODY) {
    this.settings = settings;
    want(this.probe.wants, watcher.kinds);
    this.supply = new TaskSupply(settings, workload, this.probe.wants.begin);
    this.accelerator = new Accelerator(settings, { engine: 'compiled', probe: this.probe, machines, inStep: true });
    this.handles = new Map(this.accelerator.handles.map((handle) => [handle.id, handle]));
    for (const id of this.handles.keys()) this.latest.set(id, { actor: id, arrow: '', cycle: 0, step: 0 });
    this.watch('compiled', watcher);
  }

  /** The first cycle that has not been run to its end. */
  get nextCycle(): number {
    return this.failure === undefined ? this.accelerator.scheduler.nextCycle() : NEVER;
  }

  get finished(): boolean {
    return this.nextCycle === NEVER;
  }

  handleOf(actor: string): ActorHandle {
    const handle = this.handles.get(actor);
    if (handle) return handle;
    throw new InputError(`This design has no actor ${JSON.stringify(actor)}.`);
  }

  /** Hands every actor over to an engine, with its state and registers. */
  watch(engine: EngineName, watcher: Watcher = NOBODY): void {
    this.watcher = watcher;
    want(this.probe.wants, [...watcher.kinds, 'abort']);
    if (this.failure !== undefined) return;
    for (const { registry } of this.accelerator.nodes)
      registry.start((machine, options) =>
        ENGINES[engine](machine, { ...options, onTransition: this.counter(this.latest.get(options.id) as Latest) }),
      );
  }

  async run({ cycle = NEVER, step = NEVER, actor, when }: Stop, signal?: AbortSignal): Promise<void> {
    this.stopStep = step;
    this.stopActor = actor === undefined ? undefined : this.latest.get(actor);
    const stop = (): boolean => this.steps >= this.stopStep || when?.() === true;
    try {
      if (this.failure === undefined) await advance(this.accelerator, this.supply, { end: cycle + 1, stop, signal });
    } catch (error) {
      if (signal?.aborted && error === signal.reason) throw error;
      this.failure = messageOf(error);
    }
  }

  /** Of a finished replay: what was thrown, or what is stuck, in the words of `lockloom run`. */
  fault(): string | undefined {
    try {
      if (this.failure === undefined) requireClean(this.accelerator.readout());
      return this.failure;
    } catch (error) {
      return messageOf(error);
    }
  }

  close(): Promise<void> {
    return this.supply.close();
  }

  private counter(latest: Latest): (arrow: string) => void {
    const { scheduler } = this.accelerator;
    return (arrow) => {
      latest.arrow = arrow;
      latest.cycle = this.movedAt = scheduler.now;
      latest.step = ++this.steps;
      if (latest === this.stopActor) this.stopStep = this.steps;
      if (this.steps === this.stopStep) scheduler.interrupt();
      this.watcher.onMove?.({ ...latest });
    };
  }
}
