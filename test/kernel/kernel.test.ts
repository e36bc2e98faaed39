import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Kernel } from '../../src/kernel/kernel.js';

const cycle = fc.oneof(
  fc.nat(5),
  fc.nat(600),
  fc.nat(3).map((n) => n * 2 ** 33),
);

it('runs each wake once, by cycle, island and process, in whatever order they were made', () => {
  const wakes = fc.array(fc.tuple(cycle, fc.constantFrom(0, 5, 99), fc.constantFrom(0, 1, 39)));
  const property = fc.property(wakes, fc.integer({ min: 1, max: 9 }), (wakes, slice) => {
    const kernel = new Kernel();
    const ran = [];
    const processes = {};
    for (const island of [0, 5, 99]) {
      processes[island] = Array.from({ length: 40 }, (_, n) =>
        Object.assign(kernel.addProcess(island), { run: () => ran.push([kernel.now, island, n]) }),
      );
    }
    for (const [at, island, n] of wakes) processes[island][n].wakeAt(at);
    while (kernel.runUntil(Number.POSITIVE_INFINITY, slice) > 0);
    const distinct = [...new Map(wakes.map((wake) => [String(wake), wake])).values()];
    expect(ran).toEqual(distinct.sort((a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2]));
  });
  fc.assert(property, { seed: 1 });
});

it('stops before the end cycle', () => {
  const kernel = new Kernel();
  const process = kernel.addProcess(0);
  process.wakeAt(9);
  process.wakeAt(10);
  expect([kernel.runUntil(10), kernel.nextCycle()]).toEqual([1, 10]);
});
