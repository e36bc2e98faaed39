import { homeOf } from '../protocol/design-name.js';
import type { Outcome } from '../protocol/life-cycle.js';
import { type ModeName, modeName } from '../protocol/modes.js';
import type { RunObserver } from '../protocol/observed.js';
import type { Settings } from '../protocol/settings.js';
import { Tracker } from './tracking/tracker.js';
import { Field, orNull } from './tracking/transaction-log.js';

/** One line of `--history`. After retries, the locks are those of the last attempt. */
export interface HistoryEntry {
  readonly txn: string;
  readonly node: number;
  /** Counted over all nodes. */
  readonly agent: number;
  readonly outcome: Outcome;
  readonly start: number;
  readonly end: number;
  /** Present only where there was more than one. */
  readonly attempts?: number;
  /** One for each distinct key. The cycles are those at which the Lock Agent responded. */
  readonly locks: readonly { key: string; mode: ModeName; granted: number | null; released: number | null }[];
}

/** Gives one entry for each transaction, as it ends. */
export function recordHistory(settings: Settings, onEntry: (entry: HistoryEntry) => void): RunObserver {
  const tracker = new Tracker(settings);
  return {
    kinds: ['begin', 'response', 'end'],
    next(event) {
      tracker.next(event);
      if (event.kind !== 'end' || !event.last) return;
      const { agent, outcome, attempt: attempts } = event;
      const log = tracker.logOf(event);
      const locks = log.layout().keys.map(({ key, mode, lock }) => ({
        key: String(key),
        mode: modeName(mode),
        granted: orNull(log.attempt.get(lock, Field.granted)),
        released: orNull(log.attempt.get(lock, Field.released)),
      }));
      onEntry({
        txn: log.begin.transaction.id,
        node: homeOf(settings, agent),
        agent,
        outcome,
        start: log.begin.cycle,
        end: log.end,
        ...(attempts > 1 && { attempts }),
        locks,
      });
    },
  };
}
