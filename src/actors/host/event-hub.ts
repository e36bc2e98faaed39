import { recordOf } from '../../protocol/collections.js';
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

function scheduleFor(observers: readonly RunObserver[], audience: Record<EventKind, Listener[]>): ProbeSetting[] {
  const edges = observers.flatMap(({ kinds, window }) => [
    ...(kinds.includes('sample') ? [0] : []),
    ...(window ? [window.from, window.to] : []),
  ]);
  return [...new Set(edges)].filter(Number.isFinite).map((cycle) => ({
    from: cycle,
    kinds: EVENT_KINDS.filter((kind) => audience[kind].some(({ from, to }) => from <= cycle && cycle < to)),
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

/** To name the transaction of any event, the host must follow each `begin` from the start. */
export const needsTransactions = (observers: readonly RunObserver[]): boolean =>
  observers.some(
    ({ kinds, window, keys }) =>
      keys === true || [...kinds, ...(window?.kinds ?? [])].some((kind) => kind === 'begin' || kind === 'end'),
  );

/** Hands the hardware's events to the observers that asked for them, and names their transactions. */
export class EventHub implements Probe {
  readonly wants: Probe['wants'];
  readonly schedule: readonly ProbeSetting[];
  readonly sharesMessages: boolean;
  /** The first error that an observer threw. The host ends the run with it. */
  private failure: { error: unknown } | undefined;
  private readonly audience: Record<EventKind, Listener[]>;

  constructor(
    private readonly observers: readonly RunObserver[],
    private readonly supply: TaskSupply,
  ) {
    observers.forEach(checkWindow);
    observers.forEach(checkKinds);
    const always: EventKind[] = needsTransactions(observers) ? ['begin'] : [];
    this.wants = wanting([...always, ...observers.flatMap(({ kinds }) => kinds)]);
    this.audience = recordOf(EVENT_KINDS, (kind) => observers.flatMap((observer) => listening(observer, kind)));
    this.sharesMessages = [...this.audience.request, ...this.audience.response].every(
      ({ observer }) => observer.sharesMessages,
    );
    this.schedule = scheduleFor(observers, this.audience).map(({ from, kinds }) => ({
      from,
      kinds: [...always, ...kinds],
    }));
  }

  emit(raw: HardwareEvent): void {
    if (this.failure) return;
    const { kind, cycle } = raw;
    const event = kind === 'begin' || kind === 'end' ? this.supply.named(raw) : raw;
    try {
      for (const { observer, from, to } of this.audience[kind]) {
        if (cycle >= from && cycle < to) observer.next(observer.keys === true ? this.withKeys(event) : event);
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

  private withKeys(event: ObservedEvent): ObservedEvent {
    const lock = 'request' in event ? event.request : 'response' in event ? event.response : undefined;
    return lock ? { ...event, ...this.supply.about(lock) } : event;
  }
}
