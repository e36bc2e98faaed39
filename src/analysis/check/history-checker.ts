import { slotName } from '../../protocol/actor-names.js';
import { type AddressMap, nodeOf, type Place } from '../../protocol/address.js';
import { mapValues } from '../../protocol/collections.js';
import { agentCount, homeOf } from '../../protocol/design-name.js';
import type { Request, Response } from '../../protocol/messages.js';
import { modeName } from '../../protocol/modes.js';
import type { EventKind, InSlot, ObservedEvent, RunObserver } from '../../protocol/observed.js';
import { platformOf } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import type { Transaction } from '../../protocol/transaction.js';
import { ACQUIRE_RULES, type AcquireRules } from './acquire-rules.js';
import { Attempt, type Claim, placeName, stepsOf } from './attempt.js';
import { type Access, type Conflict, ConflictGraph } from './conflict-graph.js';
import { Holds } from './holds.js';
import { covers } from './mode-rights.js';
import { PLATFORM_RULES, type PlatformRules } from './platform-rules.js';
import { MESSAGE_TITLES, type Rule, type Violation } from './violation.js';

export interface CheckReport {
  readonly ok: boolean;
  /** How much was looked at. */
  readonly checked: Readonly<Record<'attempts' | 'commits' | 'grants' | 'accesses', number>>;
  /** How often each broken rule was broken. */
  readonly broken: Readonly<Partial<Record<Rule, number>>>;
  /** The first violation of each. */
  readonly violations: readonly Violation[];
}

const TITLES = {
  ...mapValues(MESSAGE_TITLES, (title) => `A ${title}`),
  log: 'A log entry',
  access: 'A data access',
  end: 'An end',
  response: 'A response',
};

/** Which response may follow which, for one Get. */
function mayAnswer({ answer, held, releaseSent }: Claim, kind: Response['kind'], rules: PlatformRules): boolean {
  if (kind === 'released') return releaseSent && answer !== undefined && answer !== 'released';
  // The earlier Aborted may have been a wound for the held lock, sent while its upgrade was on the way.
  if (held && answer === 'aborted') return true;
  return answer === undefined || (answer === 'waiting' && rules.afterWaiting.includes(kind));
}

/** A user's Lock Agent may also wound with an Aborted, to an owner or a waiter. The Response Receiver aborts on either. */
function isWound({ answer }: Claim, kind: Response['kind'], rules: PlatformRules): boolean {
  const isPresent = answer === 'granted' || (answer === 'waiting' && !rules.afterWaiting.includes(kind));
  return kind === 'wounded' || (kind === 'aborted' && isPresent);
}

function accessText(settings: Settings, { txn, write, item, cycle, doneAt }: Access): string {
  return `${txn.name} ${write ? 'writes' : 'reads'} ${placeName(settings, item)} in cycles ${cycle}–${doneAt}`;
}

/**
 * Checks a run from its observed events alone, as they come. It keeps only the transactions in flight, and does a
 * bounded amount of work for each event and each key.
 */
export class HistoryChecker implements RunObserver {
  readonly kinds: readonly EventKind[] = [
    'begin',
    'slot',
    'request',
    'response',
    'receive',
    'access',
    'twoPhase',
    'log',
    'end',
  ];
  readonly sharesMessages = true;
  private readonly addresses: AddressMap;
  private readonly attempts: (Attempt | undefined)[];
  private readonly holds = new Holds();
  /** The graph is dropped once a cycle is found, since the transactions behind a cycle would pile up for ever. */
  private graph: ConflictGraph | undefined = new ConflictGraph();
  private readonly checked = { attempts: 0, commits: 0, grants: 0, accesses: 0 };
  private readonly broken: Partial<Record<Rule, number>> = {};
  readonly violations: Violation[] = [];
  private readonly rules: PlatformRules;
  private readonly acquireRules: AcquireRules;
  private cycle = 0;

  constructor(private readonly settings: Settings) {
    this.addresses = platformOf(settings).addressMap(settings);
    this.attempts = Array.from({ length: agentCount(settings) * settings.slots });
    this.rules = PLATFORM_RULES[settings.platform];
    this.acquireRules = ACQUIRE_RULES[settings.acquire];
  }

  /** How many transactions and entries are remembered. */
  get size(): number {
    return this.attempts.filter(Boolean).length + this.holds.size + (this.graph?.size ?? 0);
  }

  next(event: ObservedEvent): void {
    this.cycle = event.cycle;
    // Events have many object shapes, which makes reading `kind` slow, so one switch reads it once.
    switch (event.kind) {
      case 'request':
        if (event.request.kind === 'get') this.get(event.request);
        else this.release(event.request);
        break;
      case 'response':
        this.response(event.response);
        break;
      case 'receive':
        this.receive(event.response);
        break;
      case 'access':
        this.access(event);
        break;
      case 'slot':
        this.slotEnters(event);
        break;
      case 'begin':
        this.begin(event);
        break;
      case 'twoPhase':
        this.twoPhase(event);
        break;
      case 'log':
        this.attemptOf(event, 'log')?.commitCheck?.log?.(event);
        break;
      case 'end':
        this.end(event);
    }
  }

  /** Call it once, after the last event. */
  finish(): CheckReport {
    for (const attempt of this.attempts) if (attempt) this.report('protocol', attempt, 'never ends');
    this.reportCycle(this.graph?.findCycle());
    const { checked, broken, violations } = this;
    return { ok: violations.length === 0, checked, broken, violations };
  }

  private begin(event: ObservedEvent<'begin'>): void {
    const before = this.attempts[this.keyOf(event)];
    if (before) this.report('releaseBarrier', before, `is still in the slot that txn ${event.transaction.id} takes`);
    if (before) this.retire(before);
    this.beginAttempt(event, event.transaction, false);
  }

  private slotEnters(event: ObservedEvent<'slot'>): void {
    const attempt = this.attempts[this.keyOf(event)];
    if (attempt && event.state === 'loaded') attempt.loaded = true;
    if (attempt && event.state === 'committing') this.startCommit(attempt);
  }

  private get(request: Request): void {
    const attempt = this.attemptOf(request, 'get');
    if (!attempt) return;
    const { index, place } = request;
    const mode = modeName(request.mode);
    const { upgrades, furtherGet } = this.acquireRules;
    const outOfTurn = attempt.latest && furtherGet?.(attempt, request, this.cycle, this.settings);
    const known = attempt.claimAt(request);
    const asksAgain = known || (attempt.byPlace.get(place) !== undefined && this.rules.oneGetAnEntry);
    const isUpgrade = upgrades && known?.grantReceived && known.mode !== mode && covers(mode, known.mode);
    const claim = isUpgrade ? known : attempt.claim(index, place, mode);
    if (isUpgrade) Object.assign(claim, { mode, answer: undefined, grantReceived: false });
    attempt.latest = claim;
    claim.note(this.cycle, 'get', mode);
    if (!attempt.loaded) this.report('loadBarrier', attempt, 'sends a Get before it is loaded');
    if (attempt.releasing) this.report('twoPhase', attempt, 'sends a Get after a Release');
    if (asksAgain && !isUpgrade) this.report('protocol', attempt, `asks twice for ${this.nameOf(place)}`);
    if (outOfTurn) this.report('acquire', attempt, outOfTurn);
  }

  private release(request: Request): void {
    const attempt = this.attemptOf(request, request.kind);
    if (!attempt) return;
    const { kind, place } = request;
    const claim = attempt.claimAt(request);
    if (claim) claim.note(this.cycle, kind, claim.mode);
    if (!claim || claim.releaseSent)
      this.report('protocol', attempt, `releases ${this.nameOf(place)} with no open Get`);
    if (this.cycle < attempt.accessesDoneAt) {
      this.report('commitBarrier', attempt, `releases while an access lasts until cycle ${attempt.accessesDoneAt}`);
    }
    if (claim) claim.releaseSent = true;
    attempt.releasing = true;
  }

  private response(response: Response): void {
    const claim = this.claimOf(response);
    if (!claim) return;
    const { kind } = response;
    claim.note(this.cycle, kind, modeName(response.mode));
    // A server that takes back a waiting upgrade releases the lock itself next.
    if (kind === 'released' && response.upgrade) return;
    if (isWound(claim, kind, this.rules)) {
      if (kind === 'wounded') claim.woundsUnderWay++;
      if (claim.held || claim.answer === 'waiting') return;
      this.report('wound', claim.attempt, `is wounded at ${this.nameOf(claim.place)}, where it is in nobody's way`, [
        claim,
      ]);
      return;
    }
    if (!mayAnswer(claim, kind, this.rules)) {
      this.report('protocol', claim.attempt, `is answered ${MESSAGE_TITLES[kind]} out of turn`, [claim]);
    }
    claim.answer = kind;
    if (kind === 'released') this.holds.remove(claim);
    if (kind === 'released' && claim.writes > 0 && this.cycle < claim.doneAt) {
      const what = `loses ${this.nameOf(claim.place)} while its write lasts until cycle ${claim.doneAt}`;
      this.report('writeBeforeRelease', claim.attempt, what, [claim]);
    }
    if (kind !== 'granted') return;
    this.checked.grants++;
    claim.everGranted = true;
    const rival = this.holds.add(claim);
    if (!rival) return;
    const what = `is granted ${claim.mode} on ${this.nameOf(claim.place)} while ${rival.attempt.name} holds ${rival.held}`;
    this.report('conflictingHolds', claim.attempt, what, [rival, claim]);
  }

  private receive(response: Response): void {
    const claim = this.claimOf(response);
    if (!claim) return;
    if (response.kind === 'wounded') this.takeWound(claim);
    if (response.kind === 'granted') {
      claim.grantReceived = claim.answer === 'granted' || claim.answer === 'released';
      claim.attempt.grantedAt = this.cycle;
    }
    if (response.kind === 'released') claim.releasedReceived = claim.answer === 'released';
    if (response.kind === 'granted' && this.cycle < claim.doneAt) {
      this.report('protocol', claim.attempt, `has the data of ${this.nameOf(claim.place)} before it is read`, [claim]);
    }
  }

  private takeWound(claim: Claim): void {
    const { attempt } = claim;
    if (claim.woundsUnderWay-- <= 0)
      this.report('wound', attempt, 'takes a wound that was meant for an earlier attempt');
    attempt.mustAbort ||= attempt.uncovered(this.addresses) !== undefined;
  }

  private access(event: ObservedEvent<'access'>): void {
    const attempt = this.attemptOf(event, 'access');
    if (!attempt) return;
    const { index, write, cycle, doneAt, remote } = event;
    this.checked.accesses++;
    if (!remote) {
      this.startCommit(attempt);
      if (attempt.releasing) this.report('commitBarrier', attempt, 'accesses data after a Release');
      attempt.accessesDoneAt = Math.max(attempt.accessesDoneAt, doneAt);
    }
    const claim = attempt.claims[index];
    if (!claim) {
      this.report('grantBarrier', attempt, 'accesses data under a lock that it never asked for');
      return;
    }
    if (write) claim.writes++;
    else claim.reads++;
    claim.doneAt = Math.max(claim.doneAt, doneAt);
    if (remote) this.checkRemote(claim, write);
    const access = { txn: attempt.node, item: claim.place, write, cycle, doneAt };
    if (remote && !write) attempt.earlyReads.push(access);
    else this.graph?.add(access);
  }

  private checkRemote(claim: Claim, write: boolean): void {
    const { attempt, answer } = claim;
    const [lock, node] = [this.nameOf(claim.place), nodeOf(claim.place)];
    if (!claim.everGranted) {
      this.report('grantBarrier', attempt, `accesses data under ${lock} before its grant`, [claim]);
    } else if (write && !attempt.committing) {
      this.report('atomicity', attempt, `writes on node ${node} though it does not commit`);
    } else if (write && answer === 'released') {
      this.report('writeBeforeRelease', attempt, `writes under ${lock} after its release`, [claim]);
    }
  }

  private twoPhase(event: ObservedEvent<'twoPhase'>): void {
    const { message, step, cycle } = event;
    const attempt = this.attemptOf(message, message.kind);
    if (!attempt) return;
    const claim = attempt.claims[message.index];
    if (claim && step === 'sent') claim.note(cycle, message.kind, claim.mode);
    const wrong = attempt.commitCheck?.step(event, attempt);
    if (wrong) this.report('atomicity', attempt, wrong);
  }

  private beginAttempt(where: InSlot, transaction: Transaction, loaded: boolean): void {
    const commitCheck = this.rules.commitCheck(this.settings, where.agent);
    this.attempts[this.keyOf(where)] = new Attempt(transaction, loaded, commitCheck);
  }

  private nameOf(place: Place): string {
    return placeName(this.settings, place);
  }

  private startCommit(attempt: Attempt): void {
    if (attempt.committing) return;
    attempt.committing = true;
    const missing = attempt.uncovered(this.addresses, true);
    if (missing) this.report('grantBarrier', attempt, `commits without ${missing.mode} on key ${missing.key}`);
    if (attempt.mustAbort) this.report('wound', attempt, 'commits though it was wounded before it had all its locks');
    if (attempt.releasing) this.report('twoPhase', attempt, 'commits after it has begun to release');
    const wrong = attempt.commitCheck?.commit?.(attempt, this.addresses, this.cycle);
    if (wrong) this.report('atomicity', attempt, wrong);
    for (const read of attempt.earlyReads) this.graph?.add(read);
  }

  private end(event: ObservedEvent<'end'>): void {
    const attempt = this.attemptOf(event, 'end');
    if (!attempt) return;
    this.checked.attempts++;
    if (event.outcome === 'committed') {
      this.checked.commits++;
      this.startCommit(attempt);
      const wrong = attempt.wronglyAccessed();
      if (wrong) {
        const elsewhere = wrong.mode === 'X' && nodeOf(wrong.place) !== homeOf(this.settings, event.agent);
        this.report(
          elsewhere ? 'atomicity' : 'commitBarrier',
          attempt,
          `misses or repeats an access under ${this.nameOf(wrong.place)}`,
          [wrong],
        );
      }
    } else if (attempt.committing) this.report('grantBarrier', attempt, 'begins to commit, yet aborts');
    const { settledBy } = this.rules;
    const open = attempt.claims.find(
      (it) => it && !it.releasedReceived && !(it.answer && !it.held && settledBy.includes(it.answer)),
    );
    if (open) this.report('releaseBarrier', attempt, `ends before ${this.nameOf(open.place)} is Released`, [open]);
    this.retire(attempt);
    if (event.last) this.attempts[this.keyOf(event)] = undefined;
    else this.beginAttempt(event, attempt.transaction, true);
  }

  private retire(attempt: Attempt): void {
    for (const claim of attempt.claims) if (claim) this.holds.remove(claim);
    if (attempt.node.items.length > 0) this.reportCycle(this.graph?.finish(attempt.node));
  }

  private keyOf({ agent, slot }: InSlot): number {
    return agent * this.settings.slots + slot;
  }

  private attemptOf(where: InSlot, what: keyof typeof TITLES): Attempt | undefined {
    const attempt = this.attempts[this.keyOf(where)];
    if (!attempt)
      this.record(
        'protocol',
        `${TITLES[what]} names the empty slot ${slotName(this.settings, where.agent, where.slot)}.`,
        () => [],
      );
    return attempt;
  }

  private claimOf(response: Response): Claim | undefined {
    const attempt = this.attemptOf(response, 'response');
    const claim = attempt?.claimAt(response);
    if (claim) return claim;
    if (attempt)
      this.report('protocol', attempt, `is answered for ${this.nameOf(response.place)} without having asked`);
    return undefined;
  }

  private reportCycle(cycle: readonly Conflict[] | undefined): void {
    if (!cycle) return;
    this.graph = undefined;
    const names = [...cycle, cycle[0]].map(({ first }) => first.txn.name).join(' → ');
    this.record('serializability', `The conflict graph has the cycle ${names}.`, () =>
      cycle.map(({ first, second }) => `${accessText(this.settings, first)}; ${accessText(this.settings, second)}`),
    );
  }

  private report(rule: Rule, attempt: Attempt, what: string, claims?: readonly Claim[]): void {
    this.record(rule, `${attempt.name} ${what}.`, () => stepsOf(this.settings, claims ?? attempt.claims));
  }

  private record(rule: Rule, message: string, steps: () => string[]): void {
    if (!this.broken[rule]) this.violations.push({ rule, cycle: this.cycle, message, steps: steps() });
    this.broken[rule] = (this.broken[rule] ?? 0) + 1;
  }
}
