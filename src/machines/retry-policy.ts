import type { SlotMemory } from '../memory/slot-memory.js';
import { absorb } from '../protocol/hash.js';
import type { Settings } from '../protocol/settings.js';

export interface RetryPolicy {
  /** `attempt` counts from 1. */
  mayRetry(attempt: number): boolean;
  backoffCycles(slot: SlotMemory, attempt: number): number;
}

export const MOST_BACKOFF_DOUBLINGS = 6;

/** Binary exponential back-off. A hash of the transaction's age stands for the shift register that hardware would use. */
export function retryPolicy({ retries, backoffCycles }: Pick<Settings, 'retries' | 'backoffCycles'>): RetryPolicy {
  return {
    mayRetry: (attempt) => attempt <= retries,
    backoffCycles(slot, attempt) {
      const longest = backoffCycles << Math.min(attempt - 1, MOST_BACKOFF_DOUBLINGS);
      return 1 + ((absorb(absorb(0, slot.age | 0), attempt) >>> 1) % longest);
    },
  };
}
