import { LockMerger } from '../../actors/host/lock-merger.js';
import { type ConflictPolicy, conflictPolicy } from '../../machines/conflict-policy.js';
import { lockAgentAt, slotName } from '../../protocol/actor-names.js';
import { channelOf, entryOf, lockAgentOf } from '../../protocol/address.js';
import type { SlotState } from '../../protocol/life-cycle.js';
import type { Request, Response, ResponseKind } from '../../protocol/messages.js';
import type { HardwareEvent } from '../../protocol/observed.js';
import type { Mark, MarkKind } from '../api.js';
import type { RepeatableRun } from './repeatable-run.js';
import { Replay, type Watcher } from './replay.js';
import { Field, NOT_YET, TransactionLog } from './transaction-log.js';

const RECEIVED: Record<ResponseKind, Field> = {
  granted: Field.grantedReceived,
  released: Field.releasedReceived,
  waiting: Field.waitingReceived,
  aborted: Field.abortedReceived,
};

/** The logs of the transactions of one replay: those in flight, and the latest that have ended. */
export class RunLog implements Watcher {
  readonly kinds = ['begin', 'slot', 'request', 'serve', 'response', 'receive', 'access', 'end'] as const;
  readonly replay: Replay;
  /** No transaction that was alive at this cycle or later has been forgotten. */
  from = 0;
  /** That of the logs of ended transactions. */
  size = 0;
  /** In cycle order. */
  marks: Mark[] = [];
  /** In the order of their ends. */
  private readonly ended: TransactionLog[] = [];
  private readonly inFlight: (TransactionLog | undefined)[][];
  private readonly merger: LockMerger;
  private readonly policy: ConflictPolicy;

  constructor(private readonly run: RepeatableRun) {
    this.merger = new LockMerger(run.settings);
    this.policy = conflictPolicy(run.settings);
    this.inFlight = Array.from({ length: run.settings.txnAgents }, () => []);
    this.replay = new Replay(run, true);
    this.replay.watch('compiled', this);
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
    this.ended.splice(0, count);
    this.marks = this.marks.filter(({ cycle }) => cycle >= this.from);
  }

  onEvent(event: HardwareEvent): void {
    const { cycle } = event;
    switch (event.kind) {
      case 'request':
        this.noteRequest(event.request, cycle);
        break;
      case 'serve': {
        const { request } = event;
        const field = request.kind === 'get' ? Field.getServed : Field.releaseServed;
        this.logOf(request).attempt.set(request.index, field, cycle);
        break;
      }
      case 'response':
        this.noteResponse(event.response, cycle);
        break;
      case 'receive':
        this.noteReceipt(event.response, cycle);
        break;
      case 'access':
        this.logOf(event).attempt.accesses.push({
          index: event.index,
          write: event.write,
          from: cycle,
          to: event.doneAt,
        });
        break;
      case 'begin':
        this.noteBegin(event.agent, event.slot, cycle);
        break;
      case 'slot':
        if (event.state !== 'free') this.noteState(this.logOf(event), event.state, cycle);
        break;
      case 'end':
        this.logOf(event).attempt.outcome = event.outcome;
        if (event.last) this.noteEnd(this.logOf(event), cycle);
        break;
    }
  }

  private logOf({ agent, slot }: { agent: number; slot: number }): TransactionLog {
    return this.inFlight[agent][slot] as TransactionLog;
  }

  private mark(kind: MarkKind, cycle: number, { ref }: TransactionLog, actor: string): void {
    this.marks.push({ kind, cycle, txn: ref, actor });
  }

  private noteBegin(agent: number, slot: number, begin: number): void {
    const transaction = this.replay.supply.takeBegun(agent);
    const mostLocks = Math.min(transaction.locks.length, this.run.settings.maxLocksPerTxn);
    this.inFlight[agent][slot] = new TransactionLog(transaction, { agent, slot, begin }, this.merger, mostLocks);
  }

  private noteEnd(log: TransactionLog, cycle: number): void {
    log.end = cycle;
    this.inFlight[log.ref.agent][log.ref.slot] = undefined;
    this.ended.push(log);
    this.size += log.size;
  }

  private noteState(log: TransactionLog, state: SlotState, cycle: number): void {
    const { agent, slot } = log.ref;
    if (state === 'loaded' && log.attempt.outcome) log.beginAttempt();
    log.states.push({ state, from: cycle, attempt: log.attempt });
    const cause = this.replay.accelerator.agents[agent].centre.slots[slot].abortCause;
    if (cause === null || log.attempt.abortedAt !== NOT_YET) return;
    log.attempt.abortedAt = cycle;
    if (cause === 'timedOut') this.mark('timeout', cycle, log, slotName(agent, slot));
  }

  private noteRequest(request: Request, cycle: number): void {
    const { attempt } = this.logOf(request);
    const { kind, index, place, mode } = request;
    attempt.set(index, kind === 'get' ? Field.getSent : Field.releaseSent, cycle);
    if (kind !== 'get') return;
    attempt.set(index, Field.place, place);
    attempt.set(index, Field.mode, mode);
    attempt.gets++;
  }

  private noteResponse(response: Response, cycle: number): void {
    const log = this.logOf(response);
    const { kind, index, place } = response;
    log.attempt.set(index, Field[kind], cycle);
    if (kind === 'waiting') this.mark('wait', cycle, log, lockAgentAt(place));
    if (kind !== 'aborted') return;
    this.mark('denial', cycle, log, lockAgentAt(place));
    if (!this.mayWait(response)) log.attempt.deniedByPolicy.push(index);
  }

  /** The Lock Agent has served nobody else since it decided, so the policy gives the same answer now. */
  private mayWait({ agent, slot, place }: Response): boolean {
    const { agents, channels } = this.replay.accelerator;
    const { table } = channels[channelOf(place)].lockAgents[lockAgentOf(place)];
    return this.policy.mayWait(table, entryOf(place), agents[agent].centre.slots[slot].age);
  }

  private noteReceipt(response: Response, cycle: number): void {
    const log = this.logOf(response);
    const { attempt } = log;
    const { kind, index, agent } = response;
    attempt.set(index, RECEIVED[kind], cycle);
    if (kind !== 'granted') return;
    if (index > attempt.firstUngranted) {
      attempt.outOfOrder.push(index);
      this.mark('outOfOrder', cycle, log, `A${agent}.responseReceiver`);
    }
    while (attempt.get(attempt.firstUngranted, Field.grantedReceived) < NOT_YET) attempt.firstUngranted++;
  }
}
