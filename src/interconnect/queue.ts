import type { Kernel, Process, Sleeper } from '../kernel/kernel.js';
import type { Message } from '../protocol/messages.js';
import type { Probe } from '../protocol/observed.js';
import { type Outlet, Wire } from './wire.js';

/**
 * A bounded FIFO between one writer and one process. A message shows at its head only once it has arrived. As a stream
 * it emits the cycle of each `take`, for which a link returns a credit.
 */
export class Queue<M extends Message> extends Wire<number> implements Outlet<M> {
  size = 0;
  /** Which of its process's inputs it is. */
  readonly input: number;
  protected readonly kernel: Kernel;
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
    if (this.probe.wants.queue) this.report(1, message);
    this.add(message, Math.max(message.arrivesAt, this.kernel.now));
  }

  /** Takes a message from a link, which has reported it already: its far end may live in another thread. */
  receive(message: M): void {
    this.fromLink++;
    this.add(message, message.arrivesAt);
  }

  hasArrival(): boolean {
    return this.size > 0 && this.firstArrivesAt <= this.kernel.now;
  }

  /** Whether a message may go past the queue: its process would take it next anyway, and nobody watches queues. */
  mayBeSkipped(): boolean {
    const { process } = this;
    return process.occupiedInputs === 0 && this.kernel.wouldRunNext(process.rank) && !this.probe.wants.queue;
  }

  peek(): M {
    return this.first;
  }

  /** The writer sees the free place in the next cycle. */
  take(): M {
    const message = this.first;
    if (--this.size === 0) this.process.occupiedInputs ^= 1 << this.input;
    else this.moveUp();
    if (this.probe.wants.queue) this.report(-1, message);
    this.reader?.next(this.kernel.now);
    if (this.writer !== undefined) this.wakeWriter(this.writer);
    return message;
  }

  contents(): M[] {
    return Array.from({ length: this.size }, (_, at) =>
      at === 0 ? this.first : this.ring[(this.second + at - 1) % this.capacity],
    );
  }

  private add(message: M, arrivesAt: number): void {
    const { process } = this;
    if (this.size === 0) {
      this.first = message;
      this.firstArrivesAt = arrivesAt;
      this.size = 1;
      process.occupiedInputs |= 1 << this.input;
    } else this.addBehind(message);
    this.kernel.schedule(process.rank, arrivesAt);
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
