import { Observable } from 'rxjs';
import type { Process } from '../kernel/kernel.js';
import type { Message } from '../protocol/messages.js';
import type { Queue } from './queue.js';
import type { Outlet } from './wire.js';

const NOBODY = -1;

/** Chooses the output of a demultiplexer. */
export type Route<M> = (message: M) => Outlet<M>;

/**
 * Merges queues into one stream of at most one message a cycle, round-robin. The winner keeps its turn until its
 * destination has room, so a full destination holds up all that is behind it.
 */
export function roundRobin<M extends Message>(process: Process, inputs: Queue<M>[], route: Route<M>): Observable<M> {
  return new Observable((subscriber) => {
    let last = inputs.length - 1;
    let winner = NOBODY;

    const choose = (): number => {
      for (let left = inputs.length, at = last; left > 0; left--) {
        at = at + 1 === inputs.length ? 0 : at + 1;
        if (inputs[at].hasArrival()) return at;
      }
      return NOBODY;
    };

    process.run = () => {
      if (winner === NOBODY) winner = choose();
      if (winner === NOBODY) return;
      const input = inputs[winner];
      const destination = route(input.peek());
      if (!destination.hasRoom()) {
        destination.wakeWhenRoom(process);
        return;
      }
      last = winner;
      winner = NOBODY;
      subscriber.next(input.take());
      if (choose() !== NOBODY) process.wakeAt(process.kernel.now + 1);
    };
  });
}

/** An N:1 arbiter in front of a 1:M demultiplexer: the building block of both levels of the crossbar. */
export function connectSwitch<M extends Message>(process: Process, inputs: Queue<M>[], route: Route<M>): void {
  roundRobin(process, inputs, route).subscribe((message) => route(message).next(message));
}
