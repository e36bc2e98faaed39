import { type Attempt, Field, NOT_YET } from '../../analysis/tracking/transaction-log.js';
import { printable } from '../../files/printable.js';
import { modeName } from '../../protocol/modes.js';
import type { Party } from '../api.js';

/** The keys that a Get stands for. There are several where the host merged them into one lock. */
export const keysOf = (attempt: Attempt, row: number): string[] =>
  attempt.log.keysUnder(attempt.lockOf(row), attempt.mode(row)).map(({ key }) => printable(String(key)));

export function partyOf(attempt: Attempt, row: number): Party {
  const denied = attempt.get(row, Field.aborted) !== NOT_YET;
  return { txn: attempt.log.ref, mode: modeName(attempt.mode(row)), keys: keysOf(attempt, row), denied };
}
