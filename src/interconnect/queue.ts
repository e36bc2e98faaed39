import type { Kernel, Process, Sleeper } from '../kernel/kernel.js';
import type { Message } from '../protocol/messages.js';
import type { Probe } from '../protocol/observed.js';
import type { QueueName } from '../protocol/queue-names.js';
import { type Outlet, type Reader, type Room, Stream } from './stream.js';

/** What a free place holds. A message that was left there would live long enough to be costly to collect. */
const NONE = undefined as never;

/**
 * A bounded FIFO between one writer and one process. Like a Subject it is both Observer and Observable, but a message
 * comes out only when it has arrived and the process calls `pass`.
 */
export class Queue<M extends Message> extends Stream<M> implements Reader<M>, Outlet<M> {
  size = 0;
  /** Which of its process's inputs it is. */
  readonly input: number;
  protected readonly kernel: Kernel;
  private readonly wants: Probe['wants'];
  /** Most queues hold one message at most, so the first has a field of its own and only the others are in the ring. */
  private first: M = NONE;
  private firstArrivesAt = 0;
  private writer: Sleeper | undefined = undefined;
  private completing = false;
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
    return this.size;
  }

  roomFor(): Room {
    return this;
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

  /** What is in the queue comes out first. */
  override complete(): void {
    this.completing = true;
    if (this.size === 0) super.complete();
  }

  hasArrival(): boolean {
    return this.size > 0 && this.firstArrivesAt <= this.kernel.now;
  }

  peek(): M {
    return this.first;
  }

  /** Emits the first message. The writer sees the free place in the next cycle. */
  pass(): void {
    const message = this.first;
    this.first = NONE;
    if (--this.size === 0) this.process.occupiedInputs ^= 1 << this.input;
    else this.moveUp();
    if (this.wants.queue) this.report(-1, message);
    if (this.writer !== undefined) this.wakeWriter(this.writer);
    this.process.lastInput = this.input;
    this.reader.next(message);
    if (this.completing === true) this.complete();
  }

  contents(): M[] {
    return Array.from({ length: this.size }, (_, at) =>
      at === 0 ? this.first : this.ring[(this.second + at - 1) % this.capacity],
    );
  }

  /** Whether a message may come out as it goes in: its process would take it next anyway, and nobody watches queues. */
  protected mayPassAtOnce(): boolean {
    const { process } = this;
    return process.occupiedInputs === 0 && this.kernel.wouldRunNext(process.rank) && !this.wants.queue;
  }

  /** As `next`, for a process that will look at the queue without being woken for it. */
  protected keep(message: M): void {
    if (this.wants.queue) this.report(1, message);
    this.add(message);
  }

  protected add(message: M): void {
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
    this.ring[this.second] = NONE;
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
    this.probe.emit({ kind: 'queue', cycle, queue: this.name as QueueName, change, message: { ...message } });
  }
}
