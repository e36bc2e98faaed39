import { type LockLayout, LockMerger } from '../actors/host/lock-merger.js';
import { homeOf } from '../protocol/design-name.js';
import type { Outcome } from '../protocol/life-cycle.js';
import { type ModeName, modeName } from '../protocol/modes.js';
import type { ObservedEvent, RunObserver } from '../protocol/observed.js';
import type { Settings } from '../protocol/settings.js';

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

interface InFlight {
  readonly txn: string;
  readonly start: number;
  readonly keys: LockLayout['keys'];
  cycles: { granted: number[]; released: number[] };
}

/** Gives one entry for each transaction, as it ends. */
export function recordHistory(settings: Settings, onEntry: (entry: HistoryEntry) => void): RunObserver {
  const merger = new LockMerger(settings);
  const inFlight: InFlight[] = [];
  const at = ({ agent, slot }: { agent: number; slot: number }): number => agent * settings.slots + slot;

  function end({ agent, slot, cycle, outcome, attempt, last }: ObservedEvent<'end'>): void {
    const current = inFlight[at({ agent, slot })];
    const { txn, start, keys, cycles } = current;
    current.cycles = { granted: [], released: [] };
    if (!last) return;
    const locks = keys.map(({ key, mode, lock }) => ({
      key: String(key),
      mode: modeName(mode),
      granted: cycles.granted[lock] ?? null,
      released: cycles.released[lock] ?? null,
    }));
    onEntry({
      txn,
      node: homeOf(settings, agent),
      agent,
      outcome,
      start,
      end: cycle,
      ...(attempt > 1 && { attempts: attempt }),
      locks,
    });
  }

  return {
    kinds: ['begin', 'response', 'end'],
    next(event) {
      if (event.kind === 'begin') {
        const { keys } = merger.layoutOf(event.transaction);
        inFlight[at(event)] = {
          txn: event.transaction.id,
          start: event.cycle,
          keys,
          cycles: { granted: [], released: [] },
        };
      } else if (event.kind === 'response') {
        const { kind, index } = event.response;
        if (kind === 'granted' || kind === 'released') inFlight[at(event.response)].cycles[kind][index] = event.cycle;
      } else if (event.kind === 'end') end(event);
    },
  };
}
