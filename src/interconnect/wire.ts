import { Observable, type Subscriber } from 'rxjs';
import type { Sleeper } from '../kernel/kernel.js';

/** A stream in virtual time with one reader, as a wire has one far end. It costs less than a Subject. */
export class Wire<T> extends Observable<T> {
  private reader: Subscriber<T> | undefined = undefined;

  constructor() {
    super((subscriber) => {
      this.reader = subscriber;
    });
  }

  emit(value: T): void {
    this.reader?.next(value);
  }
}

/** An observer that pushes back: `next` may be called only while there is room. */
export interface Outlet<M> {
  hasRoom(): boolean;
  wakeWhenRoom(sleeper: Sleeper): void;
  next(message: M): void;
}
