import type { Observable, Subscription } from 'rxjs';
import type { Kernel, Sleeper } from '../kernel/kernel.js';
import { Consumer, Operator, Reading, type Room } from './stream.js';

export interface CreditSpec {
  readonly kernel: Kernel;
  /** The size of the queue at the far end, and so the credits to start with. */
  readonly depth: number;
  /** From the far end: each cycle in which a place there became free. */
  readonly credits: Observable<number>;
  /** How long a credit takes to get back. */
  readonly latencyCycles: number;
}

class CreditLine extends Consumer<number> {
  constructor(
    private readonly gate: { expectCredit(arrival: number): void },
    private readonly latencyCycles: number,
  ) {
    super();
  }

  next(freedAt: number): void {
    this.gate.expectCredit(freedAt + this.latencyCycles);
  }
}

class CreditGate<T> extends Operator<T> implements Room {
  /** When each returned credit gets here; the oldest is at `head`. */
  private readonly creditAt: number[];
  private readonly kernel: Kernel;
  private readonly depth: number;
  private head = 0;
  private count: number;
  private writer: Sleeper | undefined = undefined;

  constructor(
    source: Observable<T>,
    private readonly spec: CreditSpec,
  ) {
    super(source);
    this.kernel = spec.kernel;
    this.count = this.depth = spec.depth;
    this.creditAt = Array.from({ length: spec.depth }, () => 0);
  }

  override roomFor(): Room {
    return this;
  }

  hasRoom(): boolean {
    return this.count > 0 && this.creditAt[this.head] <= this.kernel.now;
  }

  wakeWhenRoom(writer: Sleeper): void {
    if (this.count > 0) writer.wakeAt(this.creditAt[this.head]);
    else this.writer = writer;
  }

  next(value: T): void {
    this.head = this.head + 1 === this.depth ? 0 : this.head + 1;
    this.count--;
    this.reader.next(value);
  }

  protected override connect(): Subscription {
    const { credits, latencyCycles } = this.spec;
    const connection = super.connect();
    connection.add(credits.subscribe(new Reading(new CreditLine(this, latencyCycles))));
    return connection;
  }

  expectCredit(arrival: number): void {
    const tail = this.head + this.count++;
    this.creditAt[tail < this.depth ? tail : tail - this.depth] = arrival;
    if (this.writer === undefined) return;
    this.writer.wakeAt(arrival);
    this.writer = undefined;
  }
}

/**
 * Spends a credit on each message, and has no room while it has none. So the queue at the far end of a link never
 * overflows, although neither end ever reads the other, and they may live in different threads.
 */
export const creditGate =
  (spec: CreditSpec) =>
  <T>(source: Observable<T>): Observable<T> =>
    new CreditGate(source, spec);
