import type { Observer, Subscriber, TeardownLogic } from 'rxjs';
// The package's index loads 200 modules, which takes a fifth of the start.
import { Observable } from 'rxjs/internal/Observable';
import { Subscription } from 'rxjs/internal/Subscription';
import type { Sleeper } from '../kernel/kernel.js';

/** A place that can be full. RxJS has no back-pressure of its own, so a writer asks before it calls `next`. */
export interface Room {
  hasRoom(): boolean;
  wakeWhenRoom(writer: Sleeper): void;
}

/** What a machine writes to. */
export interface Outlet<T> extends Room {
  next(value: T): void;
}

/** What takes values and pushes back: it says where each would come to rest. */
export interface Destination<T> {
  roomFor(value: T): Room;
  next(value: T): void;
  /** As `next`, before the cycle of the value's arrival. It declines unless nothing later can change what becomes of it. */
  nextEarly?(value: T): boolean;
}

/** An Observer that pushes back. Our operators pass `roomFor` along, and to them any other Observer always has room. */
export interface Reader<T> extends Observer<T>, Destination<T> {
  /** Where it hands every value unchanged, if it does. Its source then emits there, as the sources of `merge` do. */
  readonly passesTo?: Destination<T>;
}

export const ENDLESS_ROOM: Room = { hasRoom: () => true, wakeWhenRoom() {} };

/** The end of a stream. What `next` throws reaches the kernel, where RxJS would report it later, on the wall clock. */
export abstract class Consumer<T> implements Reader<T> {
  abstract next(value: T): void;

  roomFor(): Room {
    return ENDLESS_ROOM;
  }

  error(error: unknown): void {
    throw error;
  }

  complete(): void {}
}

/** A function as a consumer. Where every message passes, a subclass is quicker: the JIT can inline its method. */
export class Sink<T> extends Consumer<T> {
  constructor(readonly next: (value: T) => void) {
    super();
  }
}

/** Any number of readers as one. Each gets every value, and the slowest sets the pace. */
class AllReaders<T> implements Destination<T> {
  constructor(private readonly readers: readonly Destination<T>[]) {}

  roomFor(value: T): Room {
    return this.readers.map((reader) => reader.roomFor(value)).find((room) => !room.hasRoom()) ?? ENDLESS_ROOM;
  }

  next(value: T): void {
    for (const reader of this.readers) reader.next(value);
  }
}

/** A reader's subscription to any Observable. RxJS does not wrap an Observer that is also a Subscription. */
export class Reading<T> extends Subscription implements Observer<T> {
  constructor(readonly reader: Reader<T>) {
    super();
  }

  next(value: T): void {
    if (!this.closed) this.reader.next(value);
  }

  error(error: unknown): void {
    if (this.closed) return;
    this.unsubscribe();
    this.reader.error(error);
  }

  complete(): void {
    if (this.closed) return;
    this.unsubscribe();
    this.reader.complete();
  }
}

/** As RxJS types it, but the result keeps its own type: a queue has a depth, and a demultiplexer gives several streams. */
interface Pipe<T> {
  <A>(first: (source: Observable<T>) => A): A;
  <A, B>(first: (source: Observable<T>) => A, second: (source: A) => B): B;
  <A, B, C>(first: (source: Observable<T>) => A, second: (source: A) => B, third: (source: B) => C): C;
}

/**
 * What comes out of one piece of hardware. There is only one of it however many look, so it behaves as an Observable
 * behind `share()`: the first subscriber connects it to its source, all get every value, and the last to leave disconnects it.
 */
export class Stream<T> extends Observable<T> {
  declare pipe: Pipe<T> & Observable<T>['pipe'];
  /** All subscribers. Each kind of stream calls `reader.next` itself, since the JIT cannot inline at a call that all share. */
  reader: Destination<T> = new AllReaders([]);
  private subscribers: readonly Subscriber<T>[] = [];
  private connection: Subscription | undefined = undefined;
  private ending: ((subscriber: Subscriber<T>) => void) | undefined = undefined;

  constructor(private readonly onConnect?: () => TeardownLogic) {
    super((subscriber) => this.admit(subscriber));
  }

  override subscribe(observer?: Partial<Observer<T>> | ((value: T) => void) | null, ...callbacks: []): Subscription {
    if (observer && 'roomFor' in observer) return super.subscribe(new Reading(observer as Reader<T>));
    return super.subscribe(observer as (value: T) => void, ...callbacks);
  }

  error(error: unknown): void {
    this.end((subscriber) => subscriber.error(error));
  }

  complete(): void {
    this.end((subscriber) => subscriber.complete());
  }

  /** Call it again when a subscriber's `passesTo` has changed. */
  findReaders(): void {
    const readers = this.subscribers.map(
      (it): Destination<T> =>
        it instanceof Reading ? (it.reader.passesTo ?? it.reader) : new Sink((value: T) => it.next(value)),
    );
    this.reader = readers.length === 1 ? readers[0] : new AllReaders(readers);
  }

  protected connect(): TeardownLogic {
    return this.onConnect?.();
  }

  private admit(subscriber: Subscriber<T>): TeardownLogic {
    if (this.ending) return this.ending(subscriber);
    this.setSubscribers([...this.subscribers, subscriber]);
    if (!this.connection) {
      this.connection = new Subscription();
      this.connection.add(this.connect());
    }
    return () => {
      this.setSubscribers(this.subscribers.filter((other) => other !== subscriber));
      if (this.subscribers.length > 0) return;
      this.connection?.unsubscribe();
      this.connection = undefined;
    };
  }

  private setSubscribers(subscribers: readonly Subscriber<T>[]): void {
    this.subscribers = subscribers;
    this.findReaders();
  }

  private end(ending: (subscriber: Subscriber<T>) => void): void {
    this.ending ??= ending;
    for (const subscriber of this.subscribers) this.ending(subscriber);
  }
}

/** A stream that its writer feeds directly, as it would a Subject. */
export class Inlet<T> extends Stream<T> implements Destination<T> {
  roomFor(value: T): Room {
    return this.reader.roomFor(value);
  }

  next(value: T): void {
    this.reader.next(value);
  }
}

/** What an operator returns: it reads one stream, and is another. */
export abstract class Operator<In, Out = In> extends Stream<Out> implements Reader<In> {
  constructor(private readonly input: Observable<In>) {
    super();
  }

  abstract next(value: In): void;

  roomFor(_value: In): Room {
    return ENDLESS_ROOM;
  }

  protected override connect(): Subscription {
    return this.input.subscribe(new Reading(this));
  }
}
