import { Subscription } from 'rxjs/internal/Subscription';
import type { Process, Runnable } from '../kernel/kernel.js';
import type { Message } from '../protocol/messages.js';
import type { Queue } from './queue.js';
import { type Destination, type Reader, type Room, Stream } from './stream.js';

const lowestBit = (word: number): number => 31 - Math.clz32(word & (0 - word));

class RoundRobin<M extends Message> extends Stream<M> implements Reader<M>, Runnable {
  private openInputs = 0;
  private winner: Queue<M> | undefined = undefined;

  constructor(
    private readonly process: Process,
    private readonly inputs: readonly Queue<M>[],
  ) {
    super();
    process.lastInput = inputs.length - 1;
  }

  /** The arbiter decides when a queue emits, and adds nothing to what it emits. Saving that call gains a run about 6%. */
  get passesTo(): Destination<M> {
    return this.reader;
  }

  override findReaders(): void {
    super.findReaders();
    for (const queue of this.inputs) queue.findReaders();
  }

  roomFor(message: M): Room {
    return this.reader.roomFor(message);
  }

  next(message: M): void {
    this.reader.next(message);
  }

  override complete(): void {
    if (--this.openInputs === 0) super.complete();
  }

  /** One cycle: it lets one of its queues emit. */
  run(): void {
    const { process } = this;
    const winner = this.winner ?? this.choose();
    if (winner === undefined) return;
    const room = this.reader.roomFor(winner.peek());
    if (!room.hasRoom()) {
      this.winner = winner;
      room.wakeWhenRoom(process);
      return;
    }
    this.winner = undefined;
    winner.pass();
    if (process.occupiedInputs !== 0 && this.choose() !== undefined) process.wakeAt(process.kernel.now + 1);
  }

  protected override connect(): Subscription {
    const { process, inputs } = this;
    process.unit = this;
    this.openInputs = inputs.length;
    const connection = new Subscription(() => {
      process.unit = process;
    });
    for (const queue of inputs) connection.add(queue.subscribe(this));
    if (process.occupiedInputs !== 0) process.wakeAt(process.kernel.now);
    return connection;
  }

  /** The first queue behind the last winner at whose head a message has arrived. */
  private choose(): Queue<M> | undefined {
    const behindLast = -2 << this.process.lastInput;
    for (let left = this.process.occupiedInputs; left !== 0; ) {
      const input = this.inputs[lowestBit(left & behindLast || left)];
      if (input.hasArrival()) return input;
      left ^= 1 << input.input;
    }
    return undefined;
  }
}

/**
 * Like `merge`, but it emits at most one message a cycle, and takes its inputs in turn, however long each has waited. So it
 * keeps the order within each input, and not between them. The winner keeps its turn until there is room where it leads,
 * which holds up all inputs. `inputs` are all the queues of one process, in the order in which they were made.
 */
export const arbiter = <M extends Message>(inputs: readonly Queue<M>[]): Stream<M> =>
  new RoundRobin(inputs[0].process, inputs);
