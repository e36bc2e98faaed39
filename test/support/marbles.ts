import { TestScheduler } from 'rxjs/testing';
import { expect } from 'vitest';
import { Inlet } from '../../src/interconnect/stream.js';
import { CycleScheduler } from '../../src/kernel/cycle-scheduler.js';
import { Kernel } from '../../src/kernel/kernel.js';
import { createRequest, NO_LOCK } from '../../src/protocol/messages.js';
import { wanting } from '../../src/protocol/observed.js';

/** RxJS's own reading of a marble diagram, with a cycle for each frame. */
const parse = (marbles) =>
  TestScheduler.parseMarbles(marbles, undefined, 'error', false, true).map(({ frame, notification }) => ({
    cycle: frame / TestScheduler.frameTimeFactor,
    ...notification,
  }));

/** A Get that a diagram shows as this letter. */
export const message = (letter, fields = {}) => ({ ...createRequest('get', NO_LOCK, 0), letter, ...fields });

/** Marble tests on a real kernel. The diagrams that go in are played first in each cycle. */
export function marbleBench() {
  const kernel = new Kernel();
  const player = kernel.addProcess(0);
  const scheduler = new CycleScheduler(kernel, (cycle) => player.wakeAt(cycle));
  player.run = () => {
    while (scheduler.nextCycle <= kernel.now) scheduler.runNext();
  };
  const checks = [];
  const at = (cycle, work) => scheduler.schedule(work, cycle);
  return {
    kernel,
    scheduler,
    at,
    probe: { wants: wanting([]), emit() {} },
    process: () => kernel.addProcess(0),
    /** Plays a diagram into `observer`, and returns that. */
    hot(marbles, valueFor = message, observer = new Inlet()) {
      for (const { cycle, kind, value, error } of parse(marbles)) {
        at(cycle, () => {
          if (kind === 'N') observer.next(valueFor(value));
          else if (kind === 'E') observer.error(error);
          else observer.complete();
        });
      }
      return observer;
    },
    /** Subscribes as any user of RxJS would. `cycleOf` puts a value elsewhere than in the cycle of its emission. */
    expectStream(stream, marbles, { letterOf = (value) => value.letter, cycleOf = () => kernel.now } = {}) {
      const seen = [];
      const note = (kind, cycle, value, error) => seen.push({ cycle, kind, value, error });
      checks.push(() => expect(seen).toEqual(parse(marbles)));
      return stream.subscribe({
        next: (value) => note('N', cycleOf(value), letterOf(value)),
        error: (error) => note('E', kernel.now, undefined, error),
        complete: () => note('C', kernel.now),
      });
    },
    /** Runs to the end, and compares each stream with its diagram. */
    flush() {
      kernel.runUntil(Number.POSITIVE_INFINITY);
      for (const check of checks) check();
    },
  };
}
