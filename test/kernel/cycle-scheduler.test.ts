import { auditTime, delay, interval, observeOn, take, timer } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { marbleBench } from '../support/marbles.js';

describe('the scheduler in cycles', () => {
  it("runs RxJS's own operators on the kernel's clock", () => {
    const { hot, expectStream, scheduler, flush } = marbleBench();
    const source = hot('ab---c-----|');
    expectStream(source.pipe(delay(3, scheduler)), '---ab---c--|');
    expectStream(source.pipe(observeOn(scheduler)), 'ab---c-----|');
    expectStream(source.pipe(auditTime(2, scheduler)), '--b----c---|');
    expectStream(interval(4, scheduler).pipe(take(3)), '----0---1---(2|)', { letterOf: String });
    flush();
  });

  it('runs the actions of a cycle in the order in which they were scheduled', () => {
    const { scheduler, at, flush } = marbleBench();
    const order = [];
    at(300, () => {
      order.push('first');
      scheduler.schedule(() => order.push('scheduled in the cycle'));
    });
    at(299, () => scheduler.schedule(() => order.push('third'), 1));
    at(300, () => order.push('second'));
    flush();
    expect(order).toEqual(['first', 'second', 'third', 'scheduled in the cycle']);
  });

  it('forgets an action that is unsubscribed', () => {
    const { scheduler, expectStream, flush } = marbleBench();
    expectStream(timer(5, scheduler), '').unsubscribe();
    expect(scheduler.nextCycle).toBe(Number.POSITIVE_INFINITY);
    flush();
  });

  it.each([0.5, -1, Number.NaN, Number.POSITIVE_INFINITY])('refuses a delay of %s', (cycles) => {
    expect(() => marbleBench().scheduler.schedule(() => {}, cycles)).toThrow('whole number of cycles');
  });
});
