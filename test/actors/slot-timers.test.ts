import { expect, it } from 'vitest';
import { SlotTimers } from '../../src/actors/units/slot-timers.js';
import { Kernel } from '../../src/kernel/kernel.js';

it('leaves no further wake behind for a long timer each time that a short one runs out', () => {
  const kernel = new Kernel();
  const expired = [];
  const timers = new SlotTimers(kernel.addProcess(0), 2, (slot) => {
    expired.push([slot, kernel.now]);
    if (slot === 1) return;
    timers.start(1, 1e6);
    if (kernel.now < 1000) others.wakeAt(kernel.now + 5);
  });
  const others = kernel.addProcess(0);
  others.run = () => timers.start(0, 5);
  timers.start(0, 10);
  const wakes = kernel.runUntil(2e6);
  expect(expired.slice(-2)).toEqual([
    [0, 1000],
    [1, 1000 + 1e6],
  ]);
  expect(wakes).toBeLessThanOrEqual(100 + 99 + 2);
});
