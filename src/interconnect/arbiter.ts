import type { Kernel, Process } from '../kernel/kernel.js';
import type { Message } from '../protocol/messages.js';
import { Demultiplexer, type Selector, type WayOut } from './demultiplexer.js';
import type { Queue, Shortcut } from './queue.js';
import type { Outlet } from './wire.js';

const lowestBit = (word: number): number => 31 - Math.clz32(word & (0 - word));

/**
 * Passes on at most one message a cycle from its queues, round-robin. The winner keeps its turn until its
 * destination has room, so a full destination holds up all that is behind it.
 */
class RoundRobin<M extends Message> implements Shortcut<M> {
  readonly isClock = false;
  private readonly kernel: Kernel;
  private last: number;
  private winner: Queue<M> | undefined = undefined;

  constructor(
    private readonly process: Process,
    private readonly inputs: readonly Queue<M>[],
    private readonly outputs: Demultiplexer<M>,
  ) {
    this.kernel = process.kernel;
    this.last = inputs.length - 1;
    for (const input of inputs) input.arbiter = this;
  }

  passAtOnce(message: M, input: number): boolean {
    const destination = this.outputs.outletFor(message);
    if (!destination.hasRoom()) return false;
    this.last = input;
    destination.next(message);
    return true;
  }

  passAhead(message: M, input: number): boolean {
    if (this.outputs.outletFor(message).takeAhead?.(message) !== true) return false;
    this.last = input;
    return true;
  }

  run(): void {
    const { process } = this;
    const winner = this.winner ?? this.choose();
    if (winner === undefined) return;
    const destination = this.outputs.outletFor(winner.peek());
    if (!destination.hasRoom()) {
      this.winner = winner;
      destination.wakeWhenRoom(process);
      return;
    }
    this.last = winner.input;
    this.winner = undefined;
    destination.next(winner.take());
    if (process.occupiedInputs !== 0 && this.choose() !== undefined) process.wakeAt(this.kernel.now + 1);
  }

  private choose(): Queue<M> | undefined {
    const behindLast = -2 << this.last;
    for (let left = this.process.occupiedInputs; left !== 0; ) {
      const input = this.inputs[lowestBit(left & behindLast || left)];
      if (input.hasArrival()) return input;
      left ^= 1 << input.input;
    }
    return undefined;
  }
}

/**
 * An N:1 arbiter in front of a 1:M demultiplexer: the building block of both levels of the crossbar. `inputs` are all
 * the queues that `process` reads, in the order in which they were made.
 */
export function connectSwitch<M extends Message>(
  process: Process,
  inputs: readonly Queue<M>[],
  selector: Selector,
  outlets: readonly Outlet<M>[],
  wayOut?: WayOut<M>,
): void {
  process.unit = new RoundRobin(process, inputs, new Demultiplexer(selector, outlets, wayOut));
}
