import { FpgaUnits } from '../../actors/units/fpga-units.js';
import type { TransactionAgent } from '../../actors/units/transaction-agent.js';
import { ConflictObserver } from '../../analysis/diagnosis/conflict-observer.js';
import { Tracker } from '../../analysis/tracking/tracker.js';
import { NOT_YET, type TransactionLog } from '../../analysis/tracking/transaction-log.js';
import { agentName, lockAgentAt, nodePrefix } from '../../protocol/actor-names.js';
import { nodeOf } from '../../protocol/address.js';
import { EVENT_KINDS, type InSlot, type ObservedEvent } from '../../protocol/observed.js';
import { sum } from '../../protocol/sum.js';
import type { Mark, MarkKind } from '../api.js';
import { holderOf } from '../names.js';
import type { RepeatableRun } from './repeatable-run.js';
import { Replay, type Watcher } from './replay.js';

/** A transaction's own objects take about as much memory as this many locks. */
const OVERHEAD_LOCKS = 12;
/** A blocker is only a pointer. */
const BLOCKERS_PER_LOCK = 16;
const TRIPS_PER_LOCK = 3;

/** A measure of the memory that a log takes, in locks. */
function sizeOf({ conflicts, attempts, mostLocks }: TransactionLog): number {
  const blockers = conflicts.map(({ blockers = [] }) => 1 + Math.floor(blockers.length / BLOCKERS_PER_LOCK));
  const messages = attempts.map(
    ({ twoPhase, trips }) => twoPhase.length + Math.ceil((trips?.size ?? 0) / TRIPS_PER_LOCK),
  );
  return attempts.length * (mostLocks + OVERHEAD_LOCKS) + sum(blockers) + sum(messages);
}

/** The logs of the transactions of one replay: those in flight, and the latest that have ended. */
export class RunLog implements Watcher {
  readonly kinds = EVENT_KINDS.filter((kind) => kind !== 'transition' && kind !== 'queue' && kind !== 'sample');
  readonly replay: Replay;
  /** No transaction that was alive at this cycle or later has been forgotten. */
  from = 0;
  /** The memory that the logs of ended transactions take, as `sizeOf` measures it. */
  size = 0;
  /** In cycle order. */
  marks: Mark[] = [];
  /** In the order of their ends. */
  private readonly ended: TransactionLog[] = [];
  private readonly tracker: Tracker;
  private readonly observer: ConflictObserver;
  /** Only a Transaction Agent can have its grants out of order. */
  private readonly agents: TransactionAgent[];

  constructor(run: RepeatableRun) {
    this.tracker = new Tracker(run.settings, true);
    this.observer = new ConflictObserver(run.settings, this.tracker);
    this.replay = new Replay(run, this);
    this.agents = this.replay.accelerator.unitsOf(FpgaUnits).flatMap(({ txnUnits }) => txnUnits);
  }

  /** The last cycle that is complete. */
  get to(): number {
    return this.replay.finished ? this.replay.movedAt : this.replay.nextCycle - 1;
  }

  /** The transactions that were alive at some cycle of the range. */
  alive(from: number, to: number): TransactionLog[] {
    const inFlight = this.tracker.logs.filter((log): log is TransactionLog => log?.end === NOT_YET);
    return [...this.ended, ...inFlight].filter(({ begin, end }) => begin.cycle <= to && end >= from);
  }

  /** Forgets the oldest transactions until the size is down, but none that was alive at `keepFrom` or later. */
  forget(size: number, keepFrom: number): void {
    let count = 0;
    while (this.size > size && this.ended[count].end < keepFrom) {
      this.size -= sizeOf(this.ended[count]);
      this.from = this.ended[count++].end + 1;
    }
    if (count === 0) return;
    // A conflict points to older logs, which would keep the whole run in memory.
    for (const log of this.ended.splice(0, count)) for (const get of log.conflicts) get.blockers = undefined;
    this.marks = this.marks.filter(({ cycle }) => cycle >= this.from);
  }

  next(event: ObservedEvent): void {
    this.observer.next(event);
    const { settings } = this.replay;
    const mark = (kind: MarkKind, slot: InSlot, actor: string): void => {
      this.marks.push({ kind, cycle: event.cycle, txn: this.tracker.logOf(slot).ref, actor });
    };
    if (event.kind === 'response') {
      const { kind, place, popped } = event.response;
      if (kind === 'waiting') mark('wait', event.response, lockAgentAt(settings, place));
      if (kind === 'wounded' || (kind === 'aborted' && !popped))
        mark('denial', event.response, lockAgentAt(settings, place));
    } else if (event.kind === 'receive' && event.response.kind === 'granted') {
      const { agent, slot, index } = event.response;
      if (!this.agents[agent]?.centre.slots[slot].isOutOfOrder(index)) return;
      this.tracker.attemptIn(event.response).outOfOrder.push(index);
      mark('outOfOrder', event.response, `${agentName(settings, agent)}.responseReceiver`);
    } else if (event.kind === 'twoPhase' && event.step === 'sent' && event.message.kind === 'no') {
      mark('denial', event.message, `${nodePrefix(settings, nodeOf(event.message.place))}net.remoteAgent`);
    } else if (event.kind === 'abort' && event.cause === 'timedOut') {
      mark('timeout', event, holderOf(settings, event));
      if (this.tracker.logOf(event).deadlocks.at(-1)?.cycle === event.cycle)
        mark('deadlock', event, holderOf(settings, event));
    } else if (event.kind === 'end' && event.last) {
      this.ended.push(this.tracker.logOf(event));
      this.size += sizeOf(this.tracker.logOf(event));
    }
  }
}
