import { type LockLayout, LockMerger } from '../../actors/host/lock-merger.js';
import type { Place } from '../../protocol/address.js';
import type { LockRef } from '../../protocol/messages.js';
import type { EventKind, ObservedEvent, RunObserver } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import { timingOf } from '../../protocol/timing.js';
import type { DenialKind } from './causes.js';
import { Attempt, Claim, ContendedEntry, type Keys } from './contended-entry.js';
import { Findings } from './findings.js';
import { explainTimeout } from './waits-for.js';

interface InSlot {
  readonly agent: number;
  readonly slot: number;
}

function keysByLock({ locks, keys }: LockLayout): Keys[] {
  const byLock = locks.map((): Keys[number][] => []);
  for (const key of keys) byLock[key.lock].push(key);
  return byLock;
}

/** Follows the contended entries of a run, and explains each wait, denial and timeout as it happens. */
export class ConflictObserver implements RunObserver {
  readonly kinds: readonly EventKind[] = ['begin', 'contention', 'abort', 'end'];
  readonly findings: Findings;
  private readonly merger: LockMerger;
  private readonly attempts: (Attempt | undefined)[];
  private readonly entries = new Map<Place, ContendedEntry>();
  private readonly timeoutCycles: number;
  private begun = 0;

  constructor(private readonly settings: Settings) {
    this.findings = new Findings(settings);
    this.timeoutCycles = timingOf(settings).timeoutCycles;
    this.merger = new LockMerger(settings);
    this.attempts = Array.from({ length: settings.txnAgents * settings.slots });
  }

  next(event: ObservedEvent): void {
    if (event.kind === 'contention') this.respond(event);
    else if (event.kind === 'abort') this.abort(event);
    else if (event.kind === 'begin') {
      this.attempts[this.numberOf(event)] = new Attempt(event.transaction, this.begun++, undefined);
    } else if (event.kind === 'end') {
      const { transaction, age, keys } = this.attemptIn(event);
      this.attempts[this.numberOf(event)] = event.last ? undefined : new Attempt(transaction, age, keys);
    }
  }

  private respond(event: ObservedEvent<'contention'>): void {
    const { response, cycle } = event;
    const attempt = this.attemptIn(response);
    const entry = this.entryOf(event);
    entry.mode = event.entryMode;
    if (response.kind === 'released') {
      if (!entry.release(attempt, response.index)) this.endWait(entry, response, cycle);
      if (entry.isIdle) this.entries.delete(response.place);
    } else if (response.popped) {
      attempt.lastServed = { wait: this.endWait(entry, response, cycle), cycle };
      entry.grant(attempt.lastServed.wait);
    } else if (response.kind === 'granted') entry.grant(this.claim(entry, response));
    else this.holdUp(this.claim(entry, response), event);
  }

  private holdUp(claim: Claim, { response, cycle, queueFull }: ObservedEvent<'contention'>): void {
    const { findings } = this;
    const { entry, attempt } = claim;
    const explanation = entry.explain(claim);
    const { cause } = explanation;
    findings.addConflict(response.place, explanation);
    if (response.kind === 'waiting') {
      findings.waits[cause]++;
      claim.cause = cause;
      claim.since = cycle;
      entry.enqueue(claim);
    } else {
      findings.deniedGets[cause]++;
      attempt.denial ??= { cause, kind: queueFull ? 'queueFull' : this.policyDenial(claim) };
      entry.denied.add(claim);
    }
  }

  private policyDenial({ entry, attempt }: Claim): DenialKind {
    return this.settings.policy === 'wait-die' && entry.allYoungerThan(attempt.age) ? 'staleAge' : 'policy';
  }

  private endWait(entry: ContendedEntry, lock: LockRef, cycle: number): Claim {
    const wait = entry.dequeue(this.attemptIn(lock), lock.index);
    this.findings.waitCycles[wait.cause] += cycle - wait.since;
    return wait;
  }

  private abort(event: ObservedEvent<'abort'>): void {
    const { aborts, denials, timeouts } = this.findings;
    const attempt = this.attemptIn(event);
    if (event.cause === 'denied' && attempt.denial) {
      aborts[attempt.denial.cause]++;
      denials[attempt.denial.kind]++;
      return;
    }
    const timer = { startedAt: event.cycle - this.timeoutCycles, expiredAt: event.cycle };
    const timeout = explainTimeout(attempt, this.attempts, timer);
    aborts[timeout.kind === 'roundTrip' ? timeout.kind : timeout.cause]++;
    timeouts[timeout.kind]++;
  }

  private entryOf({ response, owners }: ObservedEvent<'contention'>): ContendedEntry {
    if (!owners) return this.entries.get(response.place) as ContendedEntry;
    const entry = new ContendedEntry();
    for (const owner of owners) entry.grant(this.claim(entry, owner));
    this.entries.set(response.place, entry);
    return entry;
  }

  private claim(entry: ContendedEntry, lock: LockRef): Claim {
    const attempt = this.attemptIn(lock);
    attempt.keys ??= keysByLock(this.merger.layoutOf(attempt.transaction));
    return new Claim(attempt, entry, lock.index, lock.mode, attempt.keys[lock.index]);
  }

  private attemptIn(slot: InSlot): Attempt {
    return this.attempts[this.numberOf(slot)] as Attempt;
  }

  private numberOf({ agent, slot }: InSlot): number {
    return agent * this.settings.slots + slot;
  }
}
