import type { Kernel, Process, Sleeper } from '../kernel/kernel.js';
import type { Message } from '../protocol/messages.js';
import type { Probe } from '../protocol/observed.js';
import { type Outlet, Wire } from './wire.js';

/** An arbiter, as its queues see it. Both calls return false where the message must be queued after all. */
export interface Shortcut<M> {
  /** For a message that it would pass next in this cycle. */
  passAtOnce(message: M, input: number): boolean;
  /** For one that is still on its link, and sure to meet no other. */
  passAhead(message: M, input: number): boolean;
}

/**
 * A bounded FIFO between one writer and one process. A message shows at its head only once it has arrived. As a stream
 * it emits the cycle of each `take`, for which a link returns a credit.
 */
export class Queue<M extends Message> extends Wire<number> implements Outlet<M> {
  size = 0;
  /** Set by the arbiter that reads it, if one does. */
  arbiter: Shortcut<M> | undefined = undefined;
  /** Which of its process's inputs it is. */
  readonly input: number;
  protected readonly kernel: Kernel;
  private readonly wants: Probe['wants'];
  /** Most queues hold one message at most, so the first has a field of its own and only the others are in the ring. */
  private first = undefined as unknown as M;
  private firstArrivesAt = 0;
  private writer: Sleeper | undefined = undefined;
  private fromLink = 0;
  private readonly ring: M[] = [];
  private second = 0;

  constructor(
    readonly name: string,
    readonly capacity: number,
    readonly process: Process,
    protected readonly probe: Probe,
  ) {
    super();
    this.kernel = process.kernel;
    this.wants = probe.wants;
    this.input = process.inputCount++;
  }

  /** The sum of the changes that this end reports, watched or not. */
  get balance(): number {
    return this.size - this.fromLink;
  }

  hasRoom(): boolean {
    return this.size < this.capacity;
  }

  wakeWhenRoom(writer: Sleeper): void {
    this.writer = writer;
  }

  next(message: M): void {
    this.keep(message);
    this.kernel.schedule(this.process.rank, Math.max(message.arrivesAt, this.kernel.now));
  }

  /** As `next`, for a process that will look at the queue without being woken for it. */
  keep(message: M): void {
    if (this.wants.queue) this.report(1, message);
    this.add(message);
  }

  /** Takes a message from a link, which has reported it already: its far end may live in another thread. */
  receive(message: M): void {
    this.fromLink++;
    this.add(message);
    this.kernel.schedule(this.process.rank, message.arrivesAt);
  }

  /** As `receive`. Only processes up to the rank `lastSender` send to this queue or to those beside it. */
  receiveAhead(message: M, lastSender: number): void {
    const alone = this.process.occupiedInputs === 0 && this.kernel.wouldRunNext(lastSender);
    if (alone && this.arbiter?.passAhead(message, this.input) === true) this.reader?.next(message.arrivesAt);
    else this.receive(message);
  }

  hasArrival(): boolean {
    return this.size > 0 && this.firstArrivesAt <= this.kernel.now;
  }

  /** Whether a message may go past the queue: its process would take it next anyway, and nobody watches queues. */
  mayBeSkipped(): boolean {
    const { process } = this;
    return process.occupiedInputs === 0 && this.kernel.wouldRunNext(process.rank) && !this.wants.queue;
  }

  peek(): M {
    return this.first;
  }

  /** The writer sees the free place in the next cycle. */
  take(): M {
    const message = this.first;
    if (--this.size === 0) this.process.occupiedInputs ^= 1 << this.input;
    else this.moveUp();
    if (this.wants.queue) this.report(-1, message);
    this.reader?.next(this.kernel.now);
    if (this.writer !== undefined) this.wakeWriter(this.writer);
    return message;
  }

  contents(): M[] {
    return Array.from({ length: this.size }, (_, at) =>
      at === 0 ? this.first : this.ring[(this.second + at - 1) % this.capacity],
    );
  }

  private add(message: M): void {
    if (this.size === 0) {
      this.first = message;
      this.firstArrivesAt = message.arrivesAt;
      this.size = 1;
      this.process.occupiedInputs |= 1 << this.input;
    } else this.addBehind(message);
  }

  private addBehind(message: M): void {
    const { capacity } = this;
    if (this.size === capacity) throw new Error(`The queue ${this.name} overflowed.`);
    const tail = this.second + this.size++ - 1;
    this.ring[tail < capacity ? tail : tail - capacity] = message;
  }

  /** An empty ring starts at its front again, so a deep one uses only the memory that it needs. */
  private moveUp(): void {
    const message = this.ring[this.second];
    this.first = message;
    this.firstArrivesAt = message.arrivesAt;
    this.second = this.size === 1 || this.second + 1 === this.capacity ? 0 : this.second + 1;
  }

  private wakeWriter(writer: Sleeper): void {
    this.writer = undefined;
    writer.wakeAt(this.kernel.now + 1);
  }

  private report(change: 1 | -1, message: M): void {
    const cycle = this.kernel.now;
    this.probe.emit({ kind: 'queue', cycle, queue: this.name, change, message: { ...message } });
  }
}
