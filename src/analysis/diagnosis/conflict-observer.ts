import { nodeOf, type Place } from '../../protocol/address.js';
import type { LockRef, Response } from '../../protocol/messages.js';
import type { EventKind, InSlot, ObservedEvent, RunObserver } from '../../protocol/observed.js';
import { platformOf } from '../../protocol/platform.js';
import { policyOf } from '../../protocol/policy.js';
import type { Settings } from '../../protocol/settings.js';
import { Tracker } from '../tracking/tracker.js';
import type { DenialKind } from './causes.js';
import { Claim, ContendedEntry, Contender } from './contended-entry.js';
import { Findings } from './findings.js';
import { Contenders, deadlockRing, explainTimeout } from './waits-for.js';

/** A user's Lock Agent may wound with an Aborted, for a Get that owns or awaits the entry. */
const isWound = ({ kind, upgrade }: Response, isPresent: boolean): boolean =>
  kind === 'wounded' || (kind === 'aborted' && isPresent && !upgrade);

/** Follows the contended entries of a run, and explains each wait, denial and timeout as it happens. */
export class ConflictObserver implements RunObserver {
  readonly kinds: readonly EventKind[] = ['begin', 'contention', 'abort', 'end'];
  readonly findings: Findings;
  private readonly contenders: Contenders;
  private readonly entries = new Map<Place, ContendedEntry>();
  private readonly timeoutCycles: number;

  constructor(
    private readonly settings: Settings,
    private readonly tracker = new Tracker(settings),
  ) {
    // Under our own charts, a ring of waits that a wound is about to end is no deadlock.
    this.contenders = new Contenders(!policyOf(settings).wounds || settings.machines !== null);
    this.findings = new Findings(settings);
    this.timeoutCycles = platformOf(settings).timeoutCycles(settings);
  }

  next(event: ObservedEvent): void {
    if (event.kind === 'end') this.contenders.delete(this.tracker.attemptIn(event));
    if (event.kind === 'contention') this.respond(event);
    else this.tracker.next(event);
    if (event.kind === 'abort') this.abort(event);
  }

  private respond(event: ObservedEvent<'contention'>): void {
    const { response, cycle } = event;
    const contender = this.contenderIn(response);
    const entry = this.entryOf(event);
    entry.mode = event.entryMode;
    const isWaiter = entry.waiterOf(contender, response.index) !== undefined;
    if (response.kind === 'released') {
      if (isWaiter) this.endWait(entry, response, cycle);
      // A server's Released for an upgrade withdraws only the upgrade. The lock itself gets a Released of its own.
      if (!response.upgrade && entry.release(contender, response.index)) entry.markStarved(cycle);
      if (entry.isIdle) this.entries.delete(response.place);
    } else if (isWound(response, isWaiter || entry.owners.get(contender)?.index === response.index)) {
      const { cause = 'trueConflict', attempt: by } = entry.latestWait ?? {};
      contender.denial ??= { cause, kind: 'wound', by };
    } else if (response.popped) {
      contender.lastServed = { wait: this.endWait(entry, response, cycle), cycle };
      entry.grant(contender.lastServed.wait);
    } else if (response.kind === 'granted') {
      const claim = this.claim(entry, response);
      if (entry.queue.length > 0) claim.passedAt = cycle;
      this.passWaiters(claim);
      entry.grant(claim);
    } else this.holdUp(this.claim(entry, response), event);
  }

  private passWaiters(owner: Claim): void {
    if (this.tracker.keepsAll) for (const waiter of owner.entry.queue) waiter.blockers?.push(owner);
  }

  private holdUp(claim: Claim, { response, cycle, queueFull }: ObservedEvent<'contention'>): void {
    const { findings, tracker } = this;
    const { entry, contender } = claim;
    const explanation = entry.explain(claim);
    const { cause } = explanation;
    findings.addConflict(response.place, explanation);
    const denial = response.kind === 'waiting' ? undefined : queueFull ? 'queueFull' : this.policyDenial(claim);
    claim.denial = denial;
    claim.since = cycle;
    const rank = entry.rankOf(claim, policyOf(this.settings).wounds);
    if (tracker.keepsAll) {
      claim.blockers = entry.blockers(claim, rank);
      contender.attempt.log.conflicts.push(claim);
    }
    if (!denial) {
      findings.waits[cause]++;
      claim.cause = cause;
      entry.enqueue(claim, rank);
    } else {
      findings.deniedGets[cause]++;
      contender.denial ??= { cause, kind: denial };
      if (claim.upgrade) return;
      this.passWaiters(claim);
      entry.denied.add(claim);
    }
  }

  private policyDenial({ entry, contender }: Claim): DenialKind {
    // An age is stale if its transaction has left the entry. A lock unit that lists its owners keeps no such age.
    const mayBeStale = policyOf(this.settings).ages === 'oldest' && !platformOf(this.settings).knowsOwners;
    return mayBeStale && entry.allYoungerThan(contender.attempt.log.age) ? 'staleAge' : 'policy';
  }

  private endWait(entry: ContendedEntry, lock: LockRef, cycle: number): Claim {
    const wait = entry.dequeue(this.contenderIn(lock), lock.index);
    this.findings.waitCycles[wait.cause] += cycle - wait.since;
    if (wait.starvedSince !== undefined) this.findings.addStarved(cycle - wait.starvedSince);
    return wait;
  }

  private abort(event: ObservedEvent<'abort'>): void {
    const { aborts, denials, acrossNodes, timeouts } = this.findings;
    const contender = this.contenderIn(event);
    if (contender.hasAborted) return;
    contender.hasAborted = true;
    const ring = this.tracker.keepsAll && event.cause === 'timedOut' && deadlockRing(contender, event.cycle);
    if (ring)
      contender.attempt.log.deadlocks.push({ cycle: event.cycle, ring: ring.map(({ attempt }) => attempt.log.ref) });
    if (event.votedNo) {
      acrossNodes.noVotes++;
      return;
    }
    if (event.cause === 'denied' && contender.denial) {
      const { cause, kind, by } = contender.denial;
      aborts[cause]++;
      denials[kind]++;
      // A user's Lock Agent may wound for reasons of its own.
      if (this.tracker.keepsAll && kind === 'wound')
        contender.attempt.wound = { by: by && this.settings.machines === null ? by.log.ref : null };
      return;
    }
    const timer = { startedAt: event.cycle - this.timeoutCycles, expiredAt: event.cycle };
    const timeout = explainTimeout(contender, this.contenders, timer);
    aborts[timeout.kind === 'roundTrip' ? timeout.kind : timeout.cause]++;
    timeouts[timeout.kind]++;
    const waits = contender.waits.length > 0 ? contender.waits : [contender.lastServed?.wait];
    if (timeout.kind === 'deadlock' && waits.some((wait) => wait?.acrossNodes)) acrossNodes.deadlocks++;
    if (timeout.kind === 'deadlock' && waits.some((wait) => wait?.metUpgrade)) this.findings.upgradeDeadlocks++;
    const starved = contender.waits.some(({ starvedSince }) => starvedSince !== undefined);
    if (starved && timeout.kind === 'longWait') this.findings.starved.timeouts++;
  }

  private entryOf({ response, owners }: ObservedEvent<'contention'>): ContendedEntry {
    if (!owners) return this.entries.get(response.place) as ContendedEntry;
    const entry = new ContendedEntry(nodeOf(response.place), platformOf(this.settings).knowsOwners);
    for (const owner of owners) entry.grant(this.claim(entry, owner));
    this.entries.set(response.place, entry);
    return entry;
  }

  private claim(entry: ContendedEntry, lock: LockRef): Claim {
    return new Claim(this.contenderIn(lock), entry, lock.index, lock.mode, lock.upgrade);
  }

  private contenderIn(slot: InSlot): Contender {
    const attempt = this.tracker.attemptIn(slot);
    if (!this.contenders.has(attempt)) this.contenders.set(attempt, new Contender(attempt));
    return this.contenders.get(attempt) as Contender;
  }
}
