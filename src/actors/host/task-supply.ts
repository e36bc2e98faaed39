import { dataPatternOf } from '../../machines/baseline/data-layer.js';
import { HEADER_WORDS, Header, WORDS_PER_LOCK } from '../../memory/task.js';
import { asksStepwise } from '../../protocol/acquire.js';
import { agentCount } from '../../protocol/design-name.js';
import type { LockRef } from '../../protocol/messages.js';
import type { HardwareEvent, ObservedEvent } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import { sum } from '../../protocol/sum.js';
import type { Key, Transaction, TransactionFeed, Workload } from '../../protocol/transaction.js';
import { Arrivals } from './arrivals.js';
import { type LockLayout, LockMerger } from './lock-merger.js';
import { TaskClasses } from './task-classes.js';

/** What became of the workload's input before it reached the hardware. */
export interface InputCounts {
  /** Lock requests, as the workload gave them. */
  requested: number;
  /** Requests that joined an earlier one of their transaction at the same entry. */
  merged: number;
  /** Transactions too large for a slot, their requests, and the ids of the first few. */
  skippedTxns: number;
  skippedLocks: number;
  skippedIds: string[];
  /** For each agent. */
  classes: readonly TaskClasses[];
}

const NAMED_SKIPS = 5;

/** One agent's part of the counts. */
export type AgentInput = Omit<InputCounts, 'classes'> & { readonly classes: TaskClasses };

interface AgentShare {
  readonly feed: TransactionFeed;
  left: number;
  /** In HBM, but not begun yet. Kept only for observers. */
  readonly unbegun: Transaction[];
  readonly inSlots: Transaction[];
  input: AgentInput;
}

function noInput(): AgentInput {
  return { requested: 0, merged: 0, skippedTxns: 0, skippedLocks: 0, skippedIds: [], classes: new TaskClasses() };
}

/** The host's side of HBM: it turns each agent's share of the workload into batches of tasks. */
export class TaskSupply {
  /** Whether a worker thread can make any agent's tasks by itself. Arrivals are dealt to all agents in one place. */
  readonly needsOnlySettings: boolean;
  private readonly merger: LockMerger;
  /** The most words that one request takes: those of a lock, and perhaps one for a step. */
  private readonly wordsPerRequest: number;
  private readonly layouts = new WeakMap<Transaction, LockLayout>();
  private readonly shares: AgentShare[];
  private readonly arrivals: Arrivals | undefined;

  constructor(
    settings: Settings,
    workload: Workload,
    private readonly remembers: boolean,
  ) {
    const left = settings.txns ?? Number.POSITIVE_INFINITY;
    this.merger = new LockMerger(settings);
    this.wordsPerRequest = WORDS_PER_LOCK + (asksStepwise(settings) ? 1 : 0);
    this.shares = workload
      .open(agentCount(settings), settings.nodes)
      .map((feed) => ({ feed, left, unbegun: [], inSlots: [], input: noInput() }));
    this.needsOnlySettings = workload.builtIn === true && settings.arrivalRate === null;
    if (settings.arrivalRate === null) return;
    this.arrivals = new Arrivals(settings, settings.arrivalRate, this.shares.length, (agent) => this.read(agent));
  }

  /** An empty batch is the end. One agent's calls must not overlap. */
  nextBatch(agent: number): Promise<Int32Array> {
    return this.arrivals?.nextBatch(agent) ?? this.read(agent);
  }

  private async read(agent: number): Promise<Int32Array> {
    const share = this.shares[agent];
    while (share.left > 0) {
      const { done, value } = await share.feed.next();
      if (done) break;
      const transactions = value.length > share.left ? value.slice(0, share.left) : value;
      share.left -= transactions.length;
      const batch = this.encode(share, transactions);
      if (batch.length > 0) return batch;
    }
    share.left = 0;
    return new Int32Array(0);
  }

  /** Adds its transaction to `begin` and `end`. The supply must remember them, and be shown every `begin`. */
  named(event: HardwareEvent): ObservedEvent {
    if (event.kind !== 'begin' && event.kind !== 'end') return event;
    const { kind, cycle, agent, slot } = event;
    const { unbegun, inSlots } = this.shares[agent];
    if (kind === 'begin') {
      inSlots[slot] = unbegun.shift() as Transaction;
      return { kind, cycle, agent, slot, transaction: inSlots[slot] };
    }
    // An ordinary run's diagnosis reads every `end` event, so a spread here would cost over 1% of the run's time.
    const { outcome, attempt, last } = event;
    return { kind, cycle, agent, slot, outcome, attempt, last, transaction: inSlots[slot] };
  }

  /** The transaction of a request or a response, and the keys that its lock covers. */
  about({ agent, slot, index }: LockRef): { transaction: Transaction; keys: Key[] } {
    const transaction = this.shares[agent].inSlots[slot];
    const layout = this.layouts.get(transaction) ?? this.merger.layoutOf(transaction);
    this.layouts.set(transaction, layout);
    return { transaction, keys: layout.keys.filter(({ lock }) => lock === index).map(({ key }) => key) };
  }

  /** In a worker that makes its own tasks: closes the feeds of all other agents. */
  async keepOnly(agents: readonly number[]): Promise<void> {
    await Promise.all(this.shares.map(({ feed }, agent) => agents.includes(agent) || feed.return?.()));
  }

  /** A worker that makes its own tasks takes their transactions here, and the host adds them with `addUnbegun`. */
  takeUnbegun(agent: number): Transaction[] {
    return this.shares[agent].unbegun.splice(0);
  }

  addUnbegun(agent: number, transactions: readonly Transaction[]): void {
    this.shares[agent].unbegun.push(...transactions);
  }

  inputOf(agent: number): AgentInput {
    return this.shares[agent].input;
  }

  /** Takes over a worker's counts. `classes` lost its methods on the way between threads, so it is rebuilt. */
  adopt(agent: number, input: AgentInput): void {
    this.shares[agent].input = { ...input, classes: Object.assign(new TaskClasses(), input.classes) };
  }

  inputCounts(): InputCounts {
    const inputs = this.shares.map(({ input }) => input);
    const total = (key: keyof Omit<AgentInput, 'skippedIds' | 'classes'>): number => sum(inputs.map((it) => it[key]));
    return {
      requested: total('requested'),
      merged: total('merged'),
      skippedTxns: total('skippedTxns'),
      skippedLocks: total('skippedLocks'),
      skippedIds: inputs.flatMap(({ skippedIds }) => skippedIds).slice(0, NAMED_SKIPS),
      classes: inputs.map(({ classes }) => classes),
    };
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.shares.map(({ feed }) => feed.return?.()));
  }

  private encode(share: AgentShare, transactions: readonly Transaction[]): Int32Array {
    const { merger } = this;
    const counts = share.input;
    const words = new Int32Array(
      transactions.reduce((sum, { locks }) => sum + HEADER_WORDS + locks.length * this.wordsPerRequest, 0),
    );
    let end = 0;
    for (const transaction of transactions) {
      const requests = transaction.locks.length;
      counts.requested += requests;
      const fits = merger.merge(transaction);
      const type = counts.classes.count(transaction, !fits);
      if (fits) {
        words[end + Header.type] = type;
        words[end + Header.requests] = requests;
        words[end + Header.dataPattern] = dataPatternOf(transaction.type);
        counts.merged += requests - merger.getCount();
        end = merger.writeTask(words, end);
        if (this.remembers) share.unbegun.push(transaction);
      } else {
        counts.skippedTxns++;
        counts.skippedLocks += requests;
        if (counts.skippedIds.length < NAMED_SKIPS) counts.skippedIds.push(transaction.id);
      }
    }
    return words.subarray(0, end);
  }
}
