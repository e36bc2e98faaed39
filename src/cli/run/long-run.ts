import type { InSlot, RunObserver } from '../../protocol/observed.js';

/** A run of more lock requests is long. This many take up to 15 seconds on XState, and are about twice the default. */
export const LONG_RUN_LOCKS = 180_000;
/** After this many lock requests, the length of the whole run can be estimated. */
const SAMPLE_LOCKS = 3000;

export const LONG_RUN_HINT =
  'This will be a long run on XState actors. With --engine compiled it gives the same result many times faster.';

/** Tells, from how a run starts, whether it will be long. It counts work and not time, so it tells the same anywhere. */
export function longRunWatch(): {
  observer: RunObserver;
  locks(): number;
  isLong(fraction: number | undefined): boolean;
} {
  const sizes: number[][] = [];
  const sizesOf = ({ agent }: InSlot): number[] => {
    sizes[agent] ??= [];
    return sizes[agent];
  };
  let locks = 0;
  return {
    observer: {
      kinds: ['begin', 'end'],
      next(event) {
        if (event.kind === 'begin') sizesOf(event)[event.slot] = event.transaction.locks.length;
        // An attempt costs about as much as two more locks.
        else if (event.kind === 'end') locks += sizesOf(event)[event.slot] + 2;
      },
    },
    locks: () => locks,
    isLong: (fraction) => locks >= SAMPLE_LOCKS && locks / (fraction || 1) > LONG_RUN_LOCKS,
  };
}
