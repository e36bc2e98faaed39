import { expect, it } from 'vitest';
import { Kernel } from '../../src/kernel/kernel.js';
import { NodeScheduler } from '../../src/kernel/node-scheduler.js';

it.each([
  [1, 1e6],
  [7, 5],
  [300, 1],
])('passes a token through 128 nodes of 32 islands, in windows of %i cycles and slices of %i', (window, slice) => {
  const kernels = Array.from({ length: 128 }, () => new Kernel());
  const processes = kernels.flatMap((kernel) => Array.from({ length: 32 }, (_, island) => kernel.addProcess(island)));
  const scheduler = new NodeScheduler(kernels, window);
  const seen = [];
  processes.forEach((process, n) => {
    process.run = () => {
      seen.push(process.kernel.now);
      processes[n + 1]?.wakeAt(process.kernel.now + (n % 32 === 31 ? 300 : 1));
      if (n % 5 === 0) scheduler.interrupt();
    };
  });
  processes[0].wakeAt(0);
  while (scheduler.runUntil(Number.POSITIVE_INFINITY, slice) > 0);
  expect(seen).toEqual(processes.map((_, n) => n + 299 * Math.floor(n / 32)));
});
