import { accessUnder } from '../../analysis/check/mode-rights.js';
import { nodeOf } from '../../protocol/address.js';
import { type AnyResponse, type CommitRequest, isCommitRequest, type Request } from '../../protocol/messages.js';
import type { Effect } from '../rigs/moves.js';
import { type Task, taskOf } from '../rigs/task.js';
import type { Race } from './races.js';

export interface Plan {
  readonly tasks: readonly Task[];
  readonly retries: number;
  readonly node: number;
  readonly twoPhase: boolean;
}

const FRESH_ATTEMPT = {
  /** One bit a lock. */
  gets: 0,
  releases: 0,
  granted: 0,
  released: 0,
  /** How many Gets it has sent, with its upgrades. */
  asked: 0,
  wounded: false,
  committing: false,
  accesses: 0,
  committed: false,
  timedOut: false,
  /** One bit a node: it has been sent a Prepare, has voted yes, has been sent the decision. */
  prepared: 0,
  agreed: 0,
  informed: 0,
  logged: false,
};
const NO_TASK = -1;
export const EMPTY_SLOT = { task: NO_TASK, attempt: 1, loaded: false, ...FRESH_ATTEMPT };

/** What the transaction in a slot has done and heard in this attempt. It is kept apart from the slot's own counters. */
export type SlotLedger = typeof EMPTY_SLOT;

const firstBits = (count: number): number => (1 << count) - 1;

const getsOf = ({ steps }: Task): Task['steps'] => steps.filter(({ kind }) => kind !== 'covered');

const nodeBit = ({ place }: { place: number }): number => 1 << nodeOf(place);

/** Enters a response in the ledger, and the races that it is part of in `reached`. Returns the rule that it breaks, if any. */
export function noteResponse(
  ledger: SlotLedger,
  response: AnyResponse,
  { node }: Plan,
  reached: Set<Race>,
): string | undefined {
  const { kind, index, place } = response;
  const isWound = kind === 'wounded';
  if (isWound && (ledger.gets & ~ledger.released & (1 << index)) === 0) return "A wound hits the slot's next attempt.";
  ledger.wounded ||= isWound;
  if (kind === 'granted' || kind === 'released') ledger[kind] |= 1 << index;
  if (kind === 'yes') ledger.agreed |= nodeBit(response);
  const races: Record<Race, boolean> = {
    timeoutCrossesGrant: kind === 'granted' && ledger.timedOut && nodeOf(place) !== node,
    noVote: kind === 'no',
    abortCrossesPrepare: kind === 'yes' && (ledger.informed & nodeBit(response)) !== 0,
    woundCrossesGrant: kind === 'granted' && ledger.wounded,
    woundCrossesPrepare: isWound && ledger.prepared !== ledger.informed,
    woundCrossesCommit: isWound && ledger.committing && !ledger.committed,
    woundCrossesRelease: isWound && ledger.committed && ledger.releases === ledger.gets,
  };
  for (const race of Object.keys(races) as Race[]) if (races[race]) reached.add(race);
  return undefined;
}

function missingConsent({ agreed, logged }: SlotLedger, { locks }: Task, { node, twoPhase }: Plan): string | undefined {
  const written = new Set(locks.filter(({ mode }) => accessUnder(mode) === 'write').map(({ place }) => nodeOf(place)));
  if (!twoPhase || written.size < 2) return undefined;
  const against = [...written].find((other) => other !== node && (agreed & (1 << other)) === 0);
  if (against !== undefined) return `A transaction commits without a yes from node ${against}.`;
  return logged ? undefined : 'A transaction commits before its decision is logged.';
}

function noteCommitRequest(ledger: SlotLedger, request: CommitRequest, holdsAll: boolean): string | undefined {
  if (request.kind === 'prepare') {
    ledger.prepared |= nodeBit(request);
    return holdsAll ? undefined : 'A Prepare is sent without all the locks.';
  }
  ledger.informed |= nodeBit(request);
  if (request.kind === 'commit')
    return ledger.committing ? undefined : 'A Commit is sent for a transaction that does not commit.';
  return ledger.committing ? 'An Abort is sent for a transaction that commits.' : undefined;
}

/** Enters an effect of a move in the ledger. Returns the rule that it breaks, if any. */
export function noteEffect(
  ledger: SlotLedger,
  effect: Effect,
  ofMove: readonly Effect[],
  plan: Plan,
): string | undefined {
  const task = plan.tasks[ledger.task] ?? taskOf([]);
  const holdsAll =
    ledger.asked === getsOf(task).length && ledger.granted === firstBits(task.locks.length) && ledger.releases === 0;
  switch (effect.kind) {
    case 'begin':
      if (ledger.task !== NO_TASK) return 'A transaction is loaded into a slot that is in use.';
      ledger.task = effect.task;
      return undefined;
    case 'send':
      return isCommitRequest(effect.request)
        ? noteCommitRequest(ledger, effect.request, holdsAll)
        : noteRequest(ledger, effect.request, task);
    case 'log':
      ledger.logged = true;
      return undefined;
    case 'access':
      ledger.accesses++;
      return holdsAll ? undefined : 'A transaction accesses data without all its locks.';
    case 'enter':
      if (effect.state === 'loaded') ledger.loaded = true;
      if (effect.state === 'committing') ledger.committing = true;
      if (effect.state === 'committing' && !holdsAll) return 'A transaction commits without all its locks.';
      if (effect.state === 'committing') return missingConsent(ledger, task, plan);
      if (effect.state !== 'committed') return undefined;
      ledger.committed = true;
      return ledger.accesses ===
        task.locks.filter(({ mode, place }) => accessUnder(mode) && nodeOf(place) === plan.node).length &&
        ofMove.every((other) => other.kind !== 'access' || other.doneAt <= effect.cycle)
        ? undefined
        : 'A commit is declared over before its accesses are.';
    case 'end':
      if (ledger.released !== ledger.gets) return 'A slot is cleared before all its locks are Released.';
      if ((effect.outcome === 'committed') !== ledger.committed)
        return `A transaction is wrongly counted as ${effect.outcome}.`;
      if (!effect.last && ledger.attempt > plan.retries) return 'A transaction is retried too often.';
      Object.assign(ledger, effect.last ? EMPTY_SLOT : { ...FRESH_ATTEMPT, attempt: ledger.attempt + 1 });
      return undefined;
    default:
      return undefined;
  }
}

function noteRequest(ledger: SlotLedger, request: Request, task: Task): string | undefined {
  const isGet = request.kind === 'get';
  const [sent, bit] = [isGet ? 'gets' : 'releases', 1 << request.index] as const;
  const isRepeat = (ledger[sent] & bit) !== 0;
  if (isRepeat !== (request.upgrade === true) || request.place !== task.locks[request.index]?.place)
    return 'A request names the wrong lock.';
  if (isGet && task.stepwise) {
    const due = getsOf(task)[ledger.asked];
    if (ledger.granted !== ledger.gets) return 'A Get is sent before the one before it is granted.';
    if (request.index !== due?.index || request.mode !== due.mode) return 'A Get is not that of the next step.';
    ledger.granted &= ~bit;
  }
  if (isGet) ledger.asked++;
  ledger[sent] |= bit;
  if (!isGet && (ledger.gets & bit) === 0) return 'A Release is sent with no Get before it.';
  if (!isGet && ledger.committing && !ledger.committed) return 'A Release is sent before the commit ends.';
  if (!isGet && ledger.informed !== ledger.prepared)
    return 'A Release is sent before every participant has the decision.';
  // The nodes go by this kind when they check what was written.
  if (!isGet) return (request.kind === 'release') === ledger.committed ? undefined : 'A Release is of the wrong kind.';
  if (!ledger.loaded) return 'A Get is sent before the transaction is loaded.';
  return ledger.releases > 0 ? 'A Get is sent after a Release.' : undefined;
}
