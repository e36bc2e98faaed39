import { nextTurn } from '../protocol/next-turn.js';
import { times } from '../protocol/times.js';
import type { Transaction, TransactionFeed } from '../protocol/transaction.js';
import { Batch } from './batches.js';

/** The most lock requests that are buffered, in all, for agents that have fallen behind. They take about 50 MB. */
export const BACKLOG_LOCKS = 2 ** 20;
const SKIPPED_BATCHES_A_TURN = 64;

/** One reading of the source, shared by the hands that keep up with it. */
class Pass {
  readonly hands = new Set<Hand>();
  ended = false;
  private position = 0;
  private source?: TransactionFeed;
  private reading?: Promise<void>;

  constructor(private readonly open: () => TransactionFeed) {}

  /** Deals one more batch. A failure stays, so that every hand that gets this far meets it. */
  advance(): Promise<void> {
    this.reading ??= this.deal().then(() => {
      this.reading = undefined;
    });
    return this.reading;
  }

  async leave(hand: Hand): Promise<void> {
    if (this.hands.delete(hand) && this.hands.size === 0) await this.source?.return?.();
  }

  private async deal(): Promise<void> {
    this.source ??= this.open();
    const { done, value } = await this.source.next();
    this.ended = done === true;
    if (done) return;
    for (const hand of this.hands) {
      hand.take(value, this.position);
      if (hand.overflowing && this.hands.size > 1) this.hands.delete(hand);
    }
    this.position += value.length;
  }
}

/** What one agent has been dealt and has not yet asked for. */
class Hand implements TransactionFeed {
  private readonly batches = [new Batch()];
  private backlogLocks = 0;
  private closed = false;

  constructor(
    private pass: Pass,
    private readonly open: () => TransactionFeed,
    private nextPosition: number,
    private readonly agents: number,
    private readonly limitLocks: number,
  ) {
    pass.hands.add(this);
  }

  get overflowing(): boolean {
    return this.backlogLocks > this.limitLocks && this.batches.length > 1;
  }

  /** `first` is the position of `txns[0]` in the source. */
  take(txns: readonly Transaction[], first: number): void {
    for (; this.nextPosition < first + txns.length; this.nextPosition += this.agents) {
      const txn = txns[this.nextPosition - first];
      const last = this.batches[this.batches.length - 1];
      last.add(txn);
      this.backlogLocks += txn.locks.length;
      if (last.full) this.batches.push(new Batch());
    }
  }

  async next(): Promise<IteratorResult<readonly Transaction[], void>> {
    for (let reads = 1; this.batches.length === 1 && !this.closed; reads++) {
      if (!this.pass.hands.has(this)) {
        this.pass = new Pass(this.open);
        this.pass.hands.add(this);
      }
      if (this.pass.ended) break;
      await this.pass.advance();
      // Catching up with a generated source never waits for anything, and Ctrl-C must get through.
      if (reads % SKIPPED_BATCHES_A_TURN === 0) await nextTurn();
    }
    const txns = this.batches.shift()?.txns ?? [];
    if (txns.length === 0 || this.closed) return this.return();
    for (const txn of txns) this.backlogLocks -= txn.locks.length;
    return { done: false, value: txns };
  }

  async return(): Promise<IteratorReturnResult<void>> {
    this.closed = true;
    this.batches.length = 0;
    await this.pass.leave(this);
    return { done: true, value: undefined };
  }
}

/**
 * Deals a source's transactions to the agents in turn. An agent that falls more than its part of `backlogLocks`
 * behind opens the source again for itself. Pass `Infinity` for a source that can be read only once.
 */
export function dealInTurn(open: () => TransactionFeed, agents: number, backlogLocks: number): TransactionFeed[] {
  const pass = new Pass(open);
  return Array.from({ length: agents }, (_, agent) => new Hand(pass, open, agent, agents, backlogLocks / agents));
}

/** Agent `agent` owns streams `agent`, `agent + agents` and so on. */
function shareOf<T>(streams: readonly T[], agent: number, agents: number): T[] {
  return streams.filter((_, index) => index % agents === agent);
}

/**
 * One feed for each agent, node by node. Streams go round the nodes, and a node's go round its agents. Where there are
 * too few streams for that, their transactions go round instead. `inTurn` reads some streams, one transaction of each
 * in turn.
 */
export function dealStreams<S>(
  streams: readonly S[],
  inTurn: (streams: readonly S[]) => TransactionFeed,
  { agents, nodes }: { readonly agents: number; readonly nodes: number },
  backlogLocks: number,
): TransactionFeed[] {
  const perNode = agents / nodes;
  if (streams.length < nodes) {
    const feeds = dealInTurn(() => inTurn(streams), agents, backlogLocks);
    return times(nodes, (node) => shareOf(feeds, node, nodes)).flat();
  }
  return times(nodes, (node) => {
    const own = shareOf(streams, node, nodes);
    if (own.length < perNode) return dealInTurn(() => inTurn(own), perNode, backlogLocks / nodes);
    return times(perNode, (agent) => inTurn(shareOf(own, agent, perNode)));
  }).flat();
}
