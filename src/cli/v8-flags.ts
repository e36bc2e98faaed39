import { setFlagsFromString } from 'node:v8';

/** These hold for the whole process, so the command sets them and the library does not. See docs/performance.md. */
export function tuneV8(): void {
  // V8 takes some of XState's garbage for long-lived. Each collection then copies much of it, and holds up every thread.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // So little survives a collection that waking further threads for it costs more than they save.
  setFlagsFromString('--no-parallel-scavenge');
  // Little stays live, but by default the heap may grow to four times that before it is swept.
  setFlagsFromString('--heap-growing-percent=40');
  // A message passes many small functions on its way, and by default the JIT stops inlining them halfway.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=2000');
}
