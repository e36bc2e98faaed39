import { LockMerger } from '../../actors/host/lock-merger.js';
import { nodeOf, type Place } from '../../protocol/address.js';
import { agentCount } from '../../protocol/design-name.js';
import type { LockRef } from '../../protocol/messages.js';
import type { EventKind, InSlot, ObservedEvent, RunObserver } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import { timeoutCyclesOf } from '../../protocol/timing.js';
import type { DenialKind } from './causes.js';
import { Attempt, Claim, ContendedEntry, keysByLock } from './contended-entry.js';
import { Findings } from './findings.js';
import { deadlockRing, explainTimeout } from './waits-for.js';

/** For one who wants each conflict, and not only the counts. */
export interface ConflictListener {
  /** A Get waits, or is denied. */
  onConflict(get: Claim, denial: DenialKind | undefined): void;
  /** A Get finds another in its way, or is passed by one while it waits. */
  onBlocked(get: Claim, by: Claim): void;
  /** The timeout of the ring's first member ends a deadlock. */
  onDeadlock(ring: readonly Attempt[], cycle: number): void;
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

  constructor(
    private readonly settings: Settings,
    private readonly listener?: ConflictListener,
  ) {
    this.findings = new Findings(settings);
    this.timeoutCycles = timeoutCyclesOf(settings);
    this.merger = new LockMerger(settings);
    this.attempts = Array.from({ length: agentCount(settings) * settings.slots });
  }

  next(event: ObservedEvent): void {
    if (event.kind === 'contention') this.respond(event);
    else if (event.kind === 'abort') this.abort(event);
    else if (event.kind === 'begin') {
      this.attempts[this.numberOf(event)] = new Attempt(event, this.begun++, undefined);
    } else if (event.kind === 'end') {
      const { begin, age, keys } = this.attemptIn(event);
      this.attempts[this.numberOf(event)] = event.last ? undefined : new Attempt(begin, age, keys);
    }
  }

  private respond(event: ObservedEvent<'contention'>): void {
    const { response, cycle } = event;
    const attempt = this.attemptIn(response);
    const entry = this.entryOf(event);
    entry.mode = event.entryMode;
    if (response.kind === 'released') {
      if (entry.release(attempt, response.index)) entry.markStarved(cycle);
      else this.endWait(entry, response, cycle);
      if (entry.isIdle) this.entries.delete(response.place);
    } else if (response.popped) {
      attempt.lastServed = { wait: this.endWait(entry, response, cycle), cycle };
      entry.grant(attempt.lastServed.wait);
    } else if (response.kind === 'granted') {
      const claim = this.claim(entry, response);
      if (entry.queue.length > 0) claim.passedAt = cycle;
      this.passWaiters(claim);
      entry.grant(claim);
    } else this.holdUp(this.claim(entry, response), event);
  }

  private passWaiters(owner: Claim): void {
    if (this.listener) for (const waiter of owner.entry.queue) this.listener.onBlocked(waiter, owner);
  }

  private holdUp(claim: Claim, { response, cycle, queueFull }: ObservedEvent<'contention'>): void {
    const { findings, listener } = this;
    const { entry, attempt } = claim;
    const explanation = entry.explain(claim);
    const { cause } = explanation;
    findings.addConflict(response.place, explanation);
    const denial = response.kind === 'waiting' ? undefined : queueFull ? 'queueFull' : this.policyDenial(claim);
    listener?.onConflict(claim, denial);
    if (listener) for (const blocker of entry.blockers(claim)) listener.onBlocked(claim, blocker);
    if (!denial) {
      findings.waits[cause]++;
      claim.cause = cause;
      claim.since = cycle;
      entry.enqueue(claim);
    } else {
      findings.deniedGets[cause]++;
      attempt.denial ??= { cause, kind: denial };
      this.passWaiters(claim);
      entry.denied.add(claim);
    }
  }

  private policyDenial({ entry, attempt }: Claim): DenialKind {
    // A server of the baseline knows who is there, so no age is stale.
    const { policy, platform } = this.settings;
    return policy === 'wait-die' && platform === 'fpga' && entry.allYoungerThan(attempt.age) ? 'staleAge' : 'policy';
  }

  private endWait(entry: ContendedEntry, lock: LockRef, cycle: number): Claim {
    const wait = entry.dequeue(this.attemptIn(lock), lock.index);
    this.findings.waitCycles[wait.cause] += cycle - wait.since;
    if (wait.starvedSince !== undefined) this.findings.addStarved(cycle - wait.starvedSince);
    return wait;
  }

  private abort(event: ObservedEvent<'abort'>): void {
    const { aborts, denials, acrossNodes, timeouts } = this.findings;
    const attempt = this.attemptIn(event);
    const ring = this.listener && event.cause === 'timedOut' && deadlockRing(attempt, event.cycle);
    if (ring) this.listener?.onDeadlock(ring, event.cycle);
    attempt.abortedAt = event.cycle;
    if (event.votedNo) {
      acrossNodes.noVotes++;
      return;
    }
    if (event.cause === 'denied' && attempt.denial) {
      aborts[attempt.denial.cause]++;
      denials[attempt.denial.kind]++;
      return;
    }
    const timer = { startedAt: event.cycle - this.timeoutCycles, expiredAt: event.cycle };
    const timeout = explainTimeout(attempt, this.attempts, timer);
    aborts[timeout.kind === 'roundTrip' ? timeout.kind : timeout.cause]++;
    timeouts[timeout.kind]++;
    const waits = attempt.waits.length > 0 ? attempt.waits : [attempt.lastServed?.wait];
    if (timeout.kind === 'deadlock' && waits.some((wait) => wait?.acrossNodes)) acrossNodes.deadlocks++;
    const starved = attempt.waits.some(({ starvedSince }) => starvedSince !== undefined);
    if (starved && timeout.kind === 'longWait') this.findings.starved.timeouts++;
  }

  private entryOf({ response, owners }: ObservedEvent<'contention'>): ContendedEntry {
    if (!owners) return this.entries.get(response.place) as ContendedEntry;
    const entry = new ContendedEntry(nodeOf(response.place), this.settings.platform === 'cpu');
    for (const owner of owners) entry.grant(this.claim(entry, owner));
    this.entries.set(response.place, entry);
    return entry;
  }

  private claim(entry: ContendedEntry, lock: LockRef): Claim {
    const attempt = this.attemptIn(lock);
    attempt.keys ??= keysByLock(this.merger.layoutOf(attempt.begin.transaction));
    return new Claim(attempt, entry, lock.index, lock.mode, attempt.keys[lock.index]);
  }

  private attemptIn(slot: InSlot): Attempt {
    return this.attempts[this.numberOf(slot)] as Attempt;
  }

  private numberOf({ agent, slot }: InSlot): number {
    return agent * this.settings.slots + slot;
  }
}
