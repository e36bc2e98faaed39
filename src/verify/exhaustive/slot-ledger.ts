import { accessUnder } from '../../analysis/check/mode-rights.js';
import type { Response } from '../../protocol/messages.js';
import type { Effect, Task } from '../rigs/moves.js';

/** What the transaction in a slot has done and heard in this attempt. It is kept apart from the slot's own counters. */
export interface SlotLedger {
  task: number;
  attempt: number;
  loaded: boolean;
  gets: number;
  releases: number;
  /** One bit a lock. */
  granted: number;
  released: number;
  committing: boolean;
  accesses: number;
  committed: boolean;
}

const FRESH_ATTEMPT = {
  gets: 0,
  releases: 0,
  granted: 0,
  released: 0,
  committing: false,
  accesses: 0,
  committed: false,
};
const NO_TASK = -1;
export const EMPTY_SLOT: SlotLedger = { task: NO_TASK, attempt: 1, loaded: false, ...FRESH_ATTEMPT };

const firstBits = (count: number): number => (1 << count) - 1;

export function noteResponse(ledger: SlotLedger, { kind, index }: Response): void {
  if (kind === 'granted' || kind === 'released') ledger[kind] |= 1 << index;
}

/** Enters an effect of a move in the ledger. Returns the rule that it breaks, if any. */
export function noteEffect(
  ledger: SlotLedger,
  effect: Effect,
  ofMove: readonly Effect[],
  plan: { readonly tasks: readonly Task[]; readonly retries: number },
): string | undefined {
  const task = plan.tasks[ledger.task] ?? [];
  const holdsAll = ledger.granted === firstBits(task.length) && ledger.releases === 0;
  switch (effect.kind) {
    case 'begin':
      if (ledger.task !== NO_TASK) return 'A transaction is loaded into a slot that is in use.';
      ledger.task = effect.task;
      return undefined;
    case 'send':
      return noteRequest(ledger, effect, task);
    case 'access':
      ledger.accesses++;
      return holdsAll ? undefined : 'A transaction accesses data without all its locks.';
    case 'enter':
      if (effect.state === 'loaded') ledger.loaded = true;
      if (effect.state === 'committing') ledger.committing = true;
      if (effect.state === 'committing' && !holdsAll) return 'A transaction commits without all its locks.';
      if (effect.state !== 'committed') return undefined;
      ledger.committed = true;
      return ledger.accesses === task.filter(({ mode }) => accessUnder(mode)).length &&
        ofMove.every((other) => other.kind !== 'access' || other.doneAt <= effect.cycle)
        ? undefined
        : 'A commit is declared over before its accesses are.';
    case 'end':
      if (ledger.released !== firstBits(ledger.gets)) return 'A slot is cleared before all its locks are Released.';
      if ((effect.outcome === 'committed') !== ledger.committed)
        return `A transaction is wrongly counted as ${effect.outcome}.`;
      if (!effect.last && ledger.attempt > plan.retries) return 'A transaction is retried too often.';
      Object.assign(ledger, effect.last ? EMPTY_SLOT : { ...FRESH_ATTEMPT, attempt: ledger.attempt + 1 });
      return undefined;
    default:
      return undefined;
  }
}

function noteRequest(
  ledger: SlotLedger,
  { request }: Extract<Effect, { kind: 'send' }>,
  task: Task,
): string | undefined {
  const isGet = request.kind === 'get';
  const due = isGet ? ledger.gets++ : ledger.releases++;
  if (request.index !== due || request.place !== task[due]?.place) return 'A request names the wrong lock.';
  if (!isGet && due >= ledger.gets) return 'A Release is sent with no Get before it.';
  if (!isGet) return ledger.committing && !ledger.committed ? 'A Release is sent before the commit ends.' : undefined;
  if (!ledger.loaded) return 'A Get is sent before the transaction is loaded.';
  return ledger.releases > 0 ? 'A Get is sent after a Release.' : undefined;
}
