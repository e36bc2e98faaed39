import { type Attempt, Field, NOT_YET } from '../../analysis/tracking/transaction-log.js';
import { printable } from '../../files/printable.js';
import { modeName } from '../../protocol/modes.js';
import type { Party } from '../api.js';

/** Several where the host merged them. */
export const keysOf = ({ log }: Attempt, index: number): string[] =>
  log.keysByLock()[index].map(({ key }) => printable(String(key)));

export function partyOf(attempt: Attempt, index: number): Party {
  const denied = attempt.get(index, Field.aborted) !== NOT_YET;
  return { txn: attempt.log.ref, mode: modeName(attempt.mode(index)), keys: keysOf(attempt, index), denied };
}
