// Preloaded into every thread. In the second worker it makes the emulation fail in the way that FAULT names.
import { isMainThread, threadId } from 'node:worker_threads';
import { Kernel } from '../../dist/kernel/kernel.js';

const hoard = [];
const FAULTS = {
  throws() {
    throw new Error('a loose wire');
  },
  exits: () => process.exit(3),
  hoards() {
    for (;;) hoard.push(new Array(100_000).fill(0.5));
  },
};

if (!isMainThread && threadId === 2) {
  const { runUntil } = Kernel.prototype;
  Kernel.prototype.runUntil = function (...args) {
    if (this.now > 5000) FAULTS[process.env.FAULT]();
    return runUntil.apply(this, args);
  };
}
