import { LockMerger } from '../../actors/host/lock-merger.js';
import type { DenialKind } from '../../analysis/diagnosis/causes.js';
import { type ConflictListener, ConflictObserver } from '../../analysis/diagnosis/conflict-observer.js';
import type { Attempt, Claim } from '../../analysis/diagnosis/contended-entry.js';
import { agentName, lockAgentAt, nodePrefix } from '../../protocol/actor-names.js';
import { nodeOf } from '../../protocol/address.js';
import type { ResponseKind } from '../../protocol/messages.js';
import { EVENT_KINDS, type InSlot, type ObservedEvent } from '../../protocol/observed.js';
import type { Mark, MarkKind } from '../api.js';
import { holderOf } from '../names.js';
import type { RepeatableRun } from './repeatable-run.js';
import { Replay, type Watcher } from './replay.js';
import { Field, type LockLog, TransactionLog } from './transaction-log.js';

const RECEIVED: Record<ResponseKind, Field> = {
  granted: Field.grantedReceived,
  released: Field.releasedReceived,
  waiting: Field.waitingReceived,
  aborted: Field.abortedReceived,
};

/** The logs of the transactions of one replay: those in flight, and the latest that have ended. */
export class RunLog implements Watcher, ConflictListener {
  readonly kinds = EVENT_KINDS.filter((kind) => kind !== 'transition' && kind !== 'queue' && kind !== 'sample');
  readonly replay: Replay;
  /** No transaction that was alive at this cycle or later has been forgotten. */
  from = 0;
  /** That of the logs of ended transactions. */
  size = 0;
  /** In cycle order. */
  marks: Mark[] = [];
  /** In the order of their ends. */
  private readonly ended: TransactionLog[] = [];
  private readonly inFlight: (TransactionLog | undefined)[][] = [];
  private readonly merger: LockMerger;
  private readonly observer: ConflictObserver;
  private readonly claims = new WeakMap<Claim, LockLog>();

  constructor(private readonly run: RepeatableRun) {
    this.merger = new LockMerger(run.settings);
    this.observer = new ConflictObserver(run.settings, this);
    this.replay = new Replay(run, this);
  }

  /** The last cycle that is complete. */
  get to(): number {
    return this.replay.finished ? this.replay.movedAt : this.replay.nextCycle - 1;
  }

  /** The transactions that were alive at some cycle of the range. */
  alive(from: number, to: number): TransactionLog[] {
    const overlaps = (log: TransactionLog | undefined): log is TransactionLog =>
      log !== undefined && log.ref.begin <= to && log.end >= from;
    return [...this.ended.filter(overlaps), ...this.inFlight.flat().filter(overlaps)];
  }

  /** Forgets the oldest transactions until the size is down, but none that was alive at `keepFrom` or later. */
  forget(size: number, keepFrom: number): void {
    let count = 0;
    while (this.size > size && this.ended[count].end < keepFrom) {
      this.size -= this.ended[count].size;
      this.from = this.ended[count++].end + 1;
    }
    if (count === 0) return;
    // A conflict points to older logs, which would keep the whole run in memory.
    for (const log of this.ended.splice(0, count)) for (const get of log.conflicts) get.blockers.length = 0;
    this.marks = this.marks.filter(({ cycle }) => cycle >= this.from);
  }

  onConflict(get: Claim, denial: DenialKind | undefined): void {
    const conflict = this.lockOf(get);
    conflict.denial = denial;
    conflict.attempt.log.conflicts.push(conflict);
  }

  onBlocked(get: Claim, by: Claim): void {
    this.lockOf(get).blockers.push(this.lockOf(by));
  }

  onDeadlock(ring: readonly Attempt[], cycle: number): void {
    const logs = ring.map(({ begin }) => this.logOf(begin));
    logs[0].deadlocks.push({ cycle, ring: logs.map(({ ref }) => ref) });
  }

  next(event: ObservedEvent): void {
    this.observer.next(event);
    if (event.kind === 'request' || event.kind === 'serve') this.noteRequest(event);
    else if (event.kind === 'response' || event.kind === 'receive') this.noteResponse(event);
    else if (event.kind === 'slot' && event.state !== 'free') this.logOf(event).enter(event.state, event.cycle);
    else if (event.kind === 'access') this.logOf(event).attempt.accesses.push(event);
    else if (event.kind === 'log') this.logOf(event).attempt.logWrites.push(event);
    else if (event.kind === 'twoPhase') this.noteTwoPhase(event);
    else if (event.kind === 'packet') this.notePacket(event);
    else if (event.kind === 'begin') this.noteBegin(event);
    else if (event.kind === 'abort') this.noteAbort(event);
    else if (event.kind === 'end') this.noteEnd(event);
  }

  private logOf({ agent, slot }: InSlot): TransactionLog {
    return this.inFlight[agent][slot] as TransactionLog;
  }

  private lockOf(claim: Claim): LockLog {
    const { attempt } = this.logOf(claim.attempt.begin);
    if (!this.claims.has(claim)) this.claims.set(claim, { attempt, index: claim.index, blockers: [] });
    return this.claims.get(claim) as LockLog;
  }

  private mark(kind: MarkKind, cycle: number, slot: InSlot, actor: string): void {
    this.marks.push({ kind, cycle, txn: this.logOf(slot).ref, actor });
  }

  private noteBegin({ agent, slot, cycle: begin, transaction }: ObservedEvent<'begin'>): void {
    const mostLocks = Math.min(transaction.locks.length, this.run.settings.maxLocksPerTxn);
    this.inFlight[agent] ??= [];
    this.inFlight[agent][slot] = new TransactionLog(transaction, { agent, slot, begin }, this.merger, mostLocks);
  }

  private noteAbort(event: ObservedEvent<'abort'>): void {
    this.logOf(event).attempt.abortedAt = event.cycle;
    if (event.cause === 'timedOut') this.mark('timeout', event.cycle, event, holderOf(this.run.settings, event));
  }

  private noteEnd(event: ObservedEvent<'end'>): void {
    const log = this.logOf(event);
    log.attempt.outcome = event.outcome;
    if (!event.last) return;
    log.end = event.cycle;
    this.inFlight[event.agent][event.slot] = undefined;
    this.ended.push(log);
    this.size += log.size;
  }

  private noteTwoPhase(event: ObservedEvent<'twoPhase'>): void {
    const { step, message, cycle } = event;
    this.logOf(message).attempt.twoPhase.push(event);
    if (step === 'sent' && message.kind === 'no')
      this.mark('denial', cycle, message, `${nodePrefix(this.run.settings, nodeOf(message.place))}net.remoteAgent`);
  }

  private notePacket({ cycle, packet: { messages, arrivesAt, bytes } }: ObservedEvent<'packet'>): void {
    const trip = { leftAt: cycle, arrivedAt: arrivesAt, messages: messages.length, bytes };
    for (const message of messages) this.logOf(message).attempt.noteTrip(message, trip);
  }

  private noteRequest({ kind: hop, request, cycle }: ObservedEvent<'request' | 'serve'>): void {
    const { attempt } = this.logOf(request);
    const { kind, index, place, mode } = request;
    if (hop === 'serve') attempt.set(index, kind === 'get' ? Field.getServed : Field.releaseServed, cycle);
    else if (kind === 'get') attempt.sendGet(index, place, mode, cycle);
    else attempt.set(index, Field.releaseSent, cycle);
  }

  private noteResponse({ kind: hop, response, cycle }: ObservedEvent<'response' | 'receive'>): void {
    const { attempt } = this.logOf(response);
    const { kind, index, place, agent, slot } = response;
    if (hop === 'response' && kind === 'aborted' && this.run.settings.platform === 'cpu') {
      // A server forgets a Get as it denies it. After a wait, that is a timeout and counts as no denial.
      attempt.set(index, Field.released, cycle);
      if (response.popped) return;
    }
    attempt.set(index, hop === 'response' ? Field[kind] : RECEIVED[kind], cycle);
    if (hop === 'response') {
      if (kind === 'waiting') this.mark('wait', cycle, response, lockAgentAt(this.run.settings, place));
      if (kind === 'aborted') this.mark('denial', cycle, response, lockAgentAt(this.run.settings, place));
    } else if (kind === 'granted' && this.replay.accelerator.agents[agent]?.centre.slots[slot].isOutOfOrder(index)) {
      attempt.outOfOrder.push(index);
      this.mark('outOfOrder', cycle, response, `${agentName(this.run.settings, agent)}.responseReceiver`);
    }
  }
}
