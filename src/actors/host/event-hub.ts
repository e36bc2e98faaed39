import {
  EVENT_KINDS,
  type EventKind,
  type HardwareEvent,
  type ObservedEvent,
  type Probe,
  type RunObserver,
  wanting,
} from '../../protocol/observed.js';
import type { TaskSupply } from './task-supply.js';

/** Hands the hardware's events to the observers that asked for them, and names the transaction of each `begin`. */
export class EventHub implements Probe {
  readonly wants: Probe['wants'];
  /** The first error that an observer threw. The host ends the run with it. */
  private failure: { error: unknown } | undefined;
  private readonly audience: Map<EventKind, RunObserver[]>;

  constructor(
    private readonly observers: readonly RunObserver[],
    private readonly supply: TaskSupply,
  ) {
    this.wants = wanting(observers.flatMap(({ kinds }) => kinds));
    this.audience = new Map(EVENT_KINDS.map((kind) => [kind, observers.filter(({ kinds }) => kinds.includes(kind))]));
  }

  emit(raw: HardwareEvent): void {
    if (this.failure) return;
    const event: ObservedEvent = raw.kind === 'begin' ? { ...raw, transaction: this.supply.takeBegun(raw.agent) } : raw;
    try {
      for (const observer of this.audience.get(event.kind) as RunObserver[]) observer.next(event);
    } catch (error) {
      this.failure = { error };
    }
  }

  /** Waits for slow observers, and throws what any observer threw. */
  async settle(): Promise<void> {
    if (this.failure) throw this.failure.error;
    for (const observer of this.observers) if (observer.ready) await observer.ready();
  }
}
