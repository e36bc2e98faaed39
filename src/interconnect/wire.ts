import type { Observer } from 'rxjs';
// The package's index loads 200 modules, which takes a fifth of the start.
import { Observable } from 'rxjs/internal/Observable';
import { Subscription } from 'rxjs/internal/Subscription';
import type { Sleeper } from '../kernel/kernel.js';

/**
 * A stream in virtual time with one reader, as a wire has one far end. Each kind of wire calls `reader.next` itself: from
 * one shared call site, as in a Subject, the JIT could not inline the readers.
 */
export abstract class Wire<T> extends Observable<T> {
  protected reader: { next(value: T): void } | undefined = undefined;

  constructor() {
    super((subscriber) => {
      this.reader = subscriber;
    });
  }
}

/**
 * The far end of a wire. RxJS does not wrap an Observer that is also a Subscription, so `next` is called directly, and
 * what it throws reaches the kernel instead of being reported later.
 */
export abstract class Sink<T> extends Subscription implements Observer<T> {
  abstract next(value: T): void;

  error(error: unknown): void {
    throw error;
  }

  complete(): void {}
}

/** An observer that pushes back: `next` may be called only while there is room. */
export interface Outlet<M> {
  hasRoom(): boolean;
  wakeWhenRoom(sleeper: Sleeper): void;
  next(message: M): void;
  /** Takes a message that has yet to arrive, if no later one can change what becomes of it. */
  takeAhead?(message: M): boolean;
}
