import type { Kernel, Process, Sleeper } from '../kernel/kernel.js';
import type { Message } from '../protocol/messages.js';
import type { Probe } from '../protocol/observed.js';
import { type Outlet, Wire } from './wire.js';

class Departures extends Wire<number> {
  emit(cycle: number): void {
    this.reader?.next(cycle);
  }
}

/** A bounded FIFO between one writer and one reader. A message shows at its head only once it has arrived. */
export class Queue<M extends Message> implements Outlet<M> {
  size = 0;
  /** The sum of the changes that this end reports, watched or not. */
  balance = 0;
  /** Emits the cycle of each `take`. A link returns a credit for each. */
  readonly departures = new Departures();
  private readonly ring: M[];
  protected readonly kernel: Kernel;
  private readonly bit: number;
  private head = 0;
  private writer: Sleeper | undefined = undefined;

  constructor(
    readonly name: string,
    readonly capacity: number,
    readonly reader: Process,
    protected readonly probe: Probe,
  ) {
    this.ring = [];
    this.kernel = reader.kernel;
    this.bit = 1 << reader.inputCount++;
  }

  hasRoom(): boolean {
    return this.size < this.capacity;
  }

  wakeWhenRoom(writer: Sleeper): void {
    this.writer = writer;
  }

  next(message: M): void {
    this.balance++;
    if (this.probe.wants.queue) this.report(1, message);
    this.receive(message);
  }

  /** Takes a message from a link, which has reported it already: its far end may live in another thread. */
  receive(message: M): void {
    const { kernel, reader } = this;
    if (!this.hasRoom()) this.overflow();
    const tail = this.head + this.size++;
    this.ring[tail < this.capacity ? tail : tail - this.capacity] = message;
    reader.occupiedInputs |= this.bit;
    reader.wakeAt(Math.max(message.arrivesAt, kernel.now));
  }

  hasArrival(): boolean {
    return this.size > 0 && this.ring[this.head].arrivesAt <= this.kernel.now;
  }

  /** Whether a message may go past the queue: its reader would take it next anyway, and nobody watches queues. */
  mayBeSkipped(): boolean {
    const { reader } = this;
    return reader.occupiedInputs === 0 && !this.probe.wants.queue && this.kernel.wouldRunNext(reader);
  }

  peek(): M {
    return this.ring[this.head];
  }

  /** The writer sees the free place in the next cycle. */
  take(): M {
    const message = this.ring[this.head];
    const { now } = this.kernel;
    if (--this.size === 0) this.reader.occupiedInputs ^= this.bit;
    // An empty queue starts at the front again, so a deep one uses only the memory that it needs.
    this.head = this.size === 0 || this.head + 1 === this.capacity ? 0 : this.head + 1;
    this.balance--;
    if (this.probe.wants.queue) this.report(-1, message);
    this.departures.emit(now);
    if (this.writer) {
      this.writer.wakeAt(now + 1);
      this.writer = undefined;
    }
    return message;
  }

  contents(): M[] {
    return Array.from({ length: this.size }, (_, at) => this.ring[(this.head + at) % this.capacity]);
  }

  private overflow(): never {
    throw new Error(`The queue ${this.name} overflowed.`);
  }

  private report(change: 1 | -1, message: M): void {
    const cycle = this.kernel.now;
    this.probe.emit({ kind: 'queue', cycle, queue: this.name, change, message: { ...message } });
  }
}
