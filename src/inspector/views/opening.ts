import { grouped } from '../../analysis/format.js';
import type { Mark, Opening } from '../api.js';
import { holderOf } from '../names.js';
import type { LogWindow } from '../replay/log-window.js';
import type { RepeatableRun } from '../replay/repeatable-run.js';

const MOST_BRIEF_TXNS = 16;
/** The first conflict is sought within this many cycles, divided by the number of nodes. */
const SOUGHT_CYCLES = 60_000;

export const isBrief = ({ transactions }: RepeatableRun): boolean => transactions <= MOST_BRIEF_TXNS;

/** The first wait or denial, if one comes soon, or else the moment at which a transaction has asked for its locks. */
export async function openingOf(run: RepeatableRun, window: LogWindow, signal?: AbortSignal): Promise<Opening | null> {
  const { settings } = run;
  if (isBrief(run)) return null;
  const last = Math.ceil(SOUGHT_CYCLES / settings.nodes);
  const runLog = await window.at(0, signal);
  const firstConflict = (): Mark | undefined =>
    runLog.marks.find(({ kind, cycle }) => cycle <= last && (kind === 'wait' || kind === 'denial'));
  await window.around(0, { from: 0, to: last }, signal, () => firstConflict() !== undefined);
  const conflict = firstConflict();
  if (conflict) {
    const { kind, cycle, txn, actor } = conflict;
    const what = `a transaction ${kind === 'wait' ? 'must wait' : 'is denied'} at ${actor}`;
    return { cycle, txn, actor, hint: `At cycle ${grouped(cycle)}, ${what}: the Transaction pane says why.` };
  }
  const asked = runLog.alive(0, last).flatMap(({ ref: txn, states }) => {
    const cycle = states.find(({ state }) => state === 'awaitingGrants')?.from ?? Infinity;
    return cycle <= last ? { cycle, txn } : [];
  });
  const latest = asked.sort((a, b) => a.cycle - b.cycle || a.txn.agent - b.txn.agent).at(-1);
  if (!latest) return null;
  const hint = `At cycle ${grouped(latest.cycle)}, a transaction awaits its grants: the Transaction pane has its messages.`;
  return { ...latest, actor: holderOf(settings, latest.txn), hint };
}
