import { setFlagsFromString } from 'node:v8';
import type { EngineName } from '../actors/engines/engine.js';

/**
 * How many bytes of code the JIT may inline in one function; 920 by default. A compiled message passes many small
 * functions on its way. XState gains little from inlining, and its threads all wait while the JIT compiles for one.
 */
const INLINING: Record<EngineName, number> = { compiled: 2000, xstate: 400 };

/** These hold for the whole process, so the command sets them and the library does not. See docs/reference/performance.md. */
export function tuneV8(engine: EngineName | 'auto' = 'compiled'): void {
  // V8 takes some of XState's garbage for long-lived. Each collection then copies much of it, and holds up every thread.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // So little survives a collection that waking further threads for it costs more than they save.
  setFlagsFromString('--no-parallel-scavenge');
  // Few objects stay alive, but by default the heap may grow to four times their size before it is collected.
  setFlagsFromString('--heap-growing-percent=40');
  setFlagsFromString(`--max-inlined-bytecode-size-cumulative=${INLINING[engine === 'auto' ? 'compiled' : engine]}`);
  // Inlining rare calls and copying loops cost more in the compiler than they save.
  setFlagsFromString('--min-inlining-frequency=0.3');
  setFlagsFromString('--no-turbo-loop-peeling');
}
