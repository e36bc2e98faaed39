import { RunError } from '../../protocol/errors.js';
import type { Readout } from '../units/accelerator.js';
import type { Resting } from '../wiring/user-handle.js';

const LEFTOVERS_SHOWN = 12;
const ACTORS_SHOWN = 3;

function atMost(items: readonly string[], most: number): string[] {
  return items.length > most ? [...items.slice(0, most), `and ${items.length - most} more`] : [...items];
}

/** A user's machine that has not asked for more work is the likely cause. If all have asked, one has lost a message. */
function restingLines(resting: readonly Resting[]): string[] {
  const stuck = resting.filter(({ ready, state }) => !ready && state !== 'done');
  const groups = new Map<string, string[]>();
  for (const { machine, state, actor } of stuck.length > 0 ? stuck : resting) {
    const text = `Your ${machine} ${stuck.length > 0 ? 'hangs' : 'is idle'} in its state ${state}`;
    groups.set(text, [...(groups.get(text) ?? []), actor]);
  }
  return [...groups].map(([text, actors]) => `${text} (${atMost(actors, ACTORS_SHOWN).join(', ')}).\n`);
}

/** Everything must be back in its reset state when the clock stops. */
export function requireClean({ leftovers, resting, linkFaults }: Readout): void {
  if (linkFaults.length > 0) throw new RunError(linkFaults.toSorted()[0]);
  if (leftovers.length === 0) return;
  const lines = atMost(leftovers, LEFTOVERS_SHOWN).map((line) => `\n  ${line}`);
  throw new RunError(`${restingLines(resting).join('')}The run ended with work left behind:${lines.join('')}`);
}
