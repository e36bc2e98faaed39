import { LockMerger } from '../../actors/host/lock-merger.js';
import type { ResponseKind } from '../../protocol/messages.js';
import type { InSlot, ObservedEvent } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import { Attempt, Field, NOT_YET, TransactionLog } from './transaction-log.js';

const RECEIVED: Record<ResponseKind, Field> = {
  granted: Field.grantedReceived,
  released: Field.releasedReceived,
  waiting: Field.waitingReceived,
  aborted: Field.abortedReceived,
  wounded: Field.woundedReceived,
};

/**
 * Rebuilds transactions from events, for all but the checker, which trusts nothing else. It needs `begin`, and notes
 * whichever other kinds it is given, so an observer pays only for those that it asks for.
 */
export class Tracker {
  /** The latest transaction of each slot, which may have ended. */
  readonly logs: (TransactionLog | undefined)[] = [];
  private readonly merger: LockMerger;
  private begun = 0;

  /** Only with `keepsAll` does a log keep its earlier attempts, and its conflicts. */
  constructor(
    private readonly settings: Settings,
    readonly keepsAll = false,
  ) {
    this.merger = new LockMerger(settings);
  }

  logOf({ agent, slot }: InSlot): TransactionLog {
    return this.logs[agent * this.settings.slots + slot] as TransactionLog;
  }

  attemptIn(slot: InSlot): Attempt {
    return this.logOf(slot).attempt;
  }

  next(event: ObservedEvent): void {
    if (event.kind === 'begin') this.begin(event);
    else if (event.kind === 'end') this.end(event);
    else if (event.kind === 'request' || event.kind === 'serve') this.noteRequest(event);
    else if (event.kind === 'response' || event.kind === 'receive') this.noteResponse(event);
    else if (event.kind === 'slot' && event.state !== 'free') this.noteState(event);
    else if (event.kind === 'abort') this.attemptIn(event).abortedAt = event.cycle;
    else if (event.kind === 'access') this.attemptIn(event).accesses.push(event);
    else if (event.kind === 'log') this.attemptIn(event).logWrites.push(event);
    else if (event.kind === 'twoPhase') this.attemptIn(event.message).twoPhase.push(event);
    else if (event.kind === 'packet') this.notePacket(event);
  }

  private begin(event: ObservedEvent<'begin'>): void {
    const { slots, maxLocksPerTxn } = this.settings;
    this.logs[event.agent * slots + event.slot] = new TransactionLog(event, this.begun++, maxLocksPerTxn, this.merger);
  }

  private end(event: ObservedEvent<'end'>): void {
    const log = this.logOf(event);
    log.attempt.outcome = event.outcome;
    if (event.last) log.end = event.cycle;
    else {
      log.attempt = new Attempt(log);
      if (this.keepsAll) log.attempts.push(log.attempt);
    }
  }

  private noteState(event: ObservedEvent<'slot'>): void {
    const { states, attempt } = this.logOf(event);
    const { state, cycle: from } = event;
    // A back-off belongs to the attempt that led to it.
    states.push({ state, from, attempt: state === 'backingOff' ? states[states.length - 1].attempt : attempt });
  }

  private noteRequest({ kind: hop, request, cycle }: ObservedEvent<'request' | 'serve'>): void {
    const attempt = this.attemptIn(request);
    const { kind, place, mode, upgrade } = request;
    const row = attempt.rowOf(request);
    if (hop === 'serve') attempt.set(row, kind === 'get' ? Field.getServed : Field.releaseServed, cycle);
    else if (kind !== 'get') attempt.set(row, Field.releaseSent, cycle);
    else {
      attempt.set(row, Field.place, place);
      attempt.set(row, Field.mode, mode);
      attempt.set(row, Field.getSent, cycle);
      if (!upgrade) attempt.gets++;
    }
  }

  private noteResponse({ kind: hop, response, cycle }: ObservedEvent<'response' | 'receive'>): void {
    const attempt = this.attemptIn(response);
    const row = attempt.rowOf(response);
    const { popped } = response;
    // A user's Lock Agent may wound with an Aborted, which then follows the answer to the Get.
    const isAnswered = Math.min(attempt.get(row, Field.granted), attempt.get(row, Field.waiting)) !== NOT_YET;
    const kind = response.kind === 'aborted' && !popped && isAnswered ? 'wounded' : response.kind;
    const sent = kind === 'aborted' && popped ? Field.timedOut : Field[kind];
    attempt.set(row, hop === 'response' ? sent : RECEIVED[kind], cycle);
  }

  private notePacket({ cycle, packet: { messages, arrivesAt, bytes } }: ObservedEvent<'packet'>): void {
    const trip = { leftAt: cycle, arrivedAt: arrivesAt, messages: messages.length, bytes };
    for (const message of messages) this.attemptIn(message).noteTrip(message, trip);
  }
}
