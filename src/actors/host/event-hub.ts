import { InputError } from '../../protocol/errors.js';
import {
  type CycleRange,
  EVENT_KINDS,
  type EventKind,
  type HardwareEvent,
  type ObservedEvent,
  type Probe,
  type ProbeSetting,
  type RunObserver,
  wanting,
} from '../../protocol/observed.js';
import { unknownName } from '../../protocol/suggest.js';
import type { TaskSupply } from './task-supply.js';

interface Listener extends CycleRange {
  readonly observer: RunObserver;
}

/** When an observer wants a kind of event, if at all. It wants a sample only as it starts to watch. */
function listening(observer: RunObserver, kind: EventKind): Listener[] {
  const { kinds, window } = observer;
  const inWindow = window?.kinds.some((wanted) => wanted === kind) ? window : undefined;
  const range = kinds.includes(kind) ? { from: 0, to: Number.POSITIVE_INFINITY } : inWindow;
  if (!range) return [];
  return [{ observer, from: range.from, to: kind === 'sample' ? range.from + 1 : range.to }];
}

function scheduleFor(observers: readonly RunObserver[], audience: Map<EventKind, Listener[]>): ProbeSetting[] {
  const edges = observers.flatMap(({ kinds, window }) => [
    ...(kinds.includes('sample') ? [0] : []),
    ...(window ? [window.from, window.to] : []),
  ]);
  return [...new Set(edges)].filter(Number.isFinite).map((cycle) => ({
    from: cycle,
    kinds: EVENT_KINDS.filter((kind) => audience.get(kind)?.some(({ from, to }) => from <= cycle && cycle < to)),
  }));
}

function checkWindow({ window }: RunObserver): void {
  if (!window) return;
  const { from, to } = window;
  if (Number.isSafeInteger(from) && from >= 0 && to > from && (Number.isSafeInteger(to) || to === Infinity)) return;
  throw new InputError(`An observer's window must go from a cycle to a later one, not from ${from} to ${to}.`);
}

function checkKinds({ kinds, window }: RunObserver): void {
  const unknown = [...kinds, ...(window?.kinds ?? [])].find((kind) => !EVENT_KINDS.includes(kind));
  if (unknown !== undefined) throw new InputError(unknownName('kind of event', unknown, EVENT_KINDS));
}

/** Hands the hardware's events to the observers that asked for them, and names the transaction of each `begin`. */
export class EventHub implements Probe {
  readonly wants: Probe['wants'];
  readonly schedule: readonly ProbeSetting[];
  /** The first error that an observer threw. The host ends the run with it. */
  private failure: { error: unknown } | undefined;
  private readonly audience: Map<EventKind, Listener[]>;

  constructor(
    private readonly observers: readonly RunObserver[],
    private readonly supply: TaskSupply,
  ) {
    observers.forEach(checkWindow);
    observers.forEach(checkKinds);
    this.wants = wanting(observers.flatMap(({ kinds }) => kinds));
    this.audience = new Map(
      EVENT_KINDS.map((kind) => [kind, observers.flatMap((observer) => listening(observer, kind))]),
    );
    this.schedule = scheduleFor(observers, this.audience);
  }

  emit(raw: HardwareEvent): void {
    if (this.failure) return;
    const event: ObservedEvent = raw.kind === 'begin' ? this.supply.named(raw) : raw;
    try {
      for (const { observer, from, to } of this.audience.get(event.kind) as Listener[]) {
        if (event.cycle >= from && event.cycle < to) observer.next(event);
      }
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
