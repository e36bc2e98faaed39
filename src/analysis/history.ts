import type { LockLayout } from '../actors/host/lock-merger.js';
import { isInteractive } from '../protocol/acquire.js';
import { homeOf } from '../protocol/design-name.js';
import type { Outcome } from '../protocol/life-cycle.js';
import { join, Mode, type ModeName, modeName } from '../protocol/modes.js';
import type { RunObserver } from '../protocol/observed.js';
import type { Settings } from '../protocol/settings.js';
import { canonicalKey, type Key } from '../protocol/transaction.js';
import { Tracker } from './tracking/tracker.js';
import { Field, orNull, type TransactionLog } from './tracking/transaction-log.js';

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
  readonly locks: readonly HistoryLock[];
}

interface HistoryLock {
  key: string;
  mode: ModeName;
  granted: number | null;
  released: number | null;
  /** Present only where the transaction first asked for a weaker mode on this key, under `acquire=interactive`. */
  firstMode?: ModeName;
  firstGranted?: number | null;
}

/** A key is granted with the Get that brought its entry to the mode that covers it. */
function interactiveLocks({ begin, attempt }: TransactionLog, steps: LockLayout['steps']): HistoryLock[] {
  const byKey = new Map<Key, HistoryLock>();
  const latestRows: number[] = [];
  for (const [n, request] of begin.transaction.locks.entries()) {
    const { kind, index, mode: held } = steps[n];
    if (kind !== 'covered')
      latestRows[index] = kind === 'get' ? index : attempt.rowOf({ index, mode: held, upgrade: true });
    const granted = orNull(attempt.get(latestRows[index], Field.granted));
    const key = canonicalKey(request.key);
    const known = byKey.get(key);
    const mode = modeName(join(Mode[known?.mode ?? 'NL'], Mode[request.mode]));
    if (!known)
      byKey.set(key, { key: String(key), mode, granted, released: orNull(attempt.get(index, Field.released)) });
    else if (mode !== known.mode) {
      const { firstMode = known.mode, firstGranted = known.granted } = known;
      byKey.set(key, { ...known, mode, granted, firstMode, firstGranted });
    }
  }
  return [...byKey.values()];
}

function mergedLocks({ attempt }: TransactionLog, keys: LockLayout['keys']): HistoryLock[] {
  return keys.map(({ key, mode, lock }) => ({
    key: String(key),
    mode: modeName(mode),
    granted: orNull(attempt.get(lock, Field.granted)),
    released: orNull(attempt.get(lock, Field.released)),
  }));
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
      const { keys, steps } = log.layout();
      const locks = isInteractive(settings) ? interactiveLocks(log, steps) : mergedLocks(log, keys);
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
