import type { Observable, Subscription } from 'rxjs';
import { type Kernel, NEVER, type Process, type Sleeper } from '../../kernel/kernel.js';
import type { BatchExpired } from '../../machines/network/packet-sender.js';
import { nodeOf } from '../../protocol/address.js';
import { copyMessage, type Message } from '../../protocol/messages.js';
import type { NetworkTiming } from '../../protocol/network.js';
import type { Credits, Lane, Packet } from '../../protocol/packet.js';
import type { Settings } from '../../protocol/settings.js';
import { Operator, type Room, Sink, type Stream } from '../stream.js';

const batchNumber = (node: number, lane: Lane): number => 2 * node + (lane === 'response' ? 1 : 0);

/** The messages that wait for one lane to one node, and the credits for that node's buffer. */
class Batch implements Room {
  messages: Message[] = [];
  expiresAt = NEVER;
  /** The time for which the first message of its lane has waited for one of its credits. */
  cyclesWithoutCredit = 0;
  private blockedAt: number | undefined = undefined;
  private readonly returning: Credits[] = [];
  private writer: Sleeper | undefined = undefined;

  constructor(
    private readonly kernel: Kernel,
    public credits: number,
  ) {}

  hasRoom(): boolean {
    const { returning } = this;
    while (returning.length > 0 && returning[0].arrivesAt <= this.kernel.now) {
      this.credits += (returning.shift() as Credits).count;
    }
    return this.credits > 0;
  }

  spendCredit(): void {
    this.credits--;
    if (this.blockedAt !== undefined) this.cyclesWithoutCredit += this.kernel.now - this.blockedAt;
    this.blockedAt = undefined;
  }

  wakeWhenRoom(writer: Sleeper): void {
    this.blockedAt ??= this.kernel.now;
    if (this.returning.length > 0) writer.wakeAt(this.returning[0].arrivesAt);
    else this.writer = writer;
  }

  expect(credits: Credits): void {
    this.returning.push(credits);
    this.writer?.wakeAt(credits.arrivesAt);
    this.writer = undefined;
  }
}

export interface BatchingSpec {
  readonly node: number;
  readonly settings: Settings;
  readonly timing: NetworkTiming;
  /** The Packet Sender's, which is woken when a batch expires. */
  readonly process: Process;
  /** From all other nodes. */
  readonly credits: Stream<Credits>;
  /** Hands an event to the Packet Sender's statechart, which answers by calling `add`, `startTimer` and `send`. */
  readonly decide: (event: Message | BatchExpired) => void;
}

/** The Packet Sender's memory and timers. */
export class Batches extends Operator<Message | BatchExpired, Packet> {
  /** Over all messages, the time in a batch. */
  messageCycles = 0;
  private readonly all: Batch[] = [];
  /** All timers are equally long, so they expire in the order in which they were started. */
  private readonly timers: { batch: number; expiresAt: number }[] = [];
  private alarmAt = NEVER;
  private completing = false;

  constructor(
    source: Observable<Message | BatchExpired>,
    private readonly spec: BatchingSpec,
  ) {
    super(source);
  }

  override roomFor(message: Message): Room {
    return this.at(this.of(message));
  }

  next(event: Message | BatchExpired): void {
    this.spec.decide(event);
  }

  /** The open batches leave first. */
  override complete(): void {
    this.completing = true;
    if (this.waiting().length === 0) super.complete();
  }

  of({ type, place, agent }: Message): number {
    return batchNumber(type === 'request' ? nodeOf(place) : (agent / this.spec.settings.txnAgents) | 0, type);
  }

  at(batch: number): Batch {
    this.all[batch] ??= new Batch(this.spec.process.kernel, this.spec.settings.networkCredits);
    return this.all[batch];
  }

  size(batch: number): number {
    return this.at(batch).messages.length;
  }

  /** A copy leaves, so that no node writes to what another's registers hold. */
  add(batch: number, message: Message): void {
    this.at(batch).spendCredit();
    const copy = copyMessage(message);
    copy.arrivesAt = this.spec.process.kernel.now;
    this.at(batch).messages.push(copy);
  }

  startTimer(batch: number): void {
    const expiresAt = this.spec.process.kernel.now + this.spec.timing.batchCycles;
    this.at(batch).expiresAt = expiresAt;
    this.timers.push({ batch, expiresAt });
  }

  send(batch: number): void {
    const { messages } = this.at(batch);
    for (const { arrivesAt } of messages) this.messageCycles += this.spec.process.kernel.now - arrivesAt;
    this.at(batch).messages = [];
    this.at(batch).expiresAt = NEVER;
    const bytes = this.spec.timing.bytesOf(messages);
    this.reader.next({ from: this.spec.node, to: batch >> 1, lane: messages[0].type, messages, bytes, arrivesAt: 0 });
    if (this.completing) this.complete();
  }

  /** A batch whose timer has run out. If there is none, the process is woken for the next. */
  takeExpired(): number | undefined {
    const { timers } = this;
    const { process } = this.spec;
    while (timers.length > 0) {
      const { batch, expiresAt } = timers[0];
      const running = this.at(batch).expiresAt === expiresAt;
      if (running && expiresAt > process.kernel.now) {
        if (this.alarmAt !== expiresAt) process.wakeAt(expiresAt);
        this.alarmAt = expiresAt;
        break;
      }
      timers.shift();
      if (running) return batch;
    }
    return undefined;
  }

  /** Of the requests or of the responses, whichever waited longer. */
  cyclesWithoutCredit(): number {
    const ofLane = (lane: number): number =>
      this.all.reduce((cycles, batch, n) => (n % 2 === lane ? cycles + batch.cyclesWithoutCredit : cycles), 0);
    return Math.max(ofLane(0), ofLane(1));
  }

  waiting(): Message[] {
    return this.all.flatMap(({ messages }) => messages);
  }

  protected override connect(): Subscription {
    const expect = (credits: Credits): void => this.at(batchNumber(credits.from, credits.lane)).expect(credits);
    const connection = super.connect();
    connection.add(this.spec.credits.subscribe(new Sink(expect)));
    return connection;
  }
}

/**
 * Gathers messages into packets, with one batch for each lane to each node. It is like `bufferTime` with a largest size,
 * except that a statechart decides when a batch leaves, and that a message needs a credit from the node that it is for.
 */
export const batching =
  (spec: BatchingSpec) =>
  (source: Observable<Message | BatchExpired>): Batches =>
    new Batches(source, spec);
