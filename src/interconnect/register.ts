import { NEVER, type Process, type Sleeper } from '../kernel/kernel.js';
import type { Message } from '../protocol/messages.js';
import type { Probe } from '../protocol/observed.js';
import { Queue } from './queue.js';

/** A queue of one place between a machine and an arbiter. Most messages meet no other there, and pass straight through. */
export class Register<M extends Message> extends Queue<M> {
  private passedAt = NEVER;

  constructor(name: string, arbiter: Process, probe: Probe) {
    super(name, 1, arbiter, probe);
  }

  /** A message that passed straight through still takes the place for its cycle. */
  override hasRoom(): boolean {
    return this.size === 0 && this.passedAt !== this.kernel.now;
  }

  override wakeWhenRoom(writer: Sleeper): void {
    if (this.passedAt === this.kernel.now) writer.wakeAt(this.passedAt + 1);
    else super.wakeWhenRoom(writer);
  }

  override next(message: M): void {
    const { now } = this.kernel;
    if (this.passedAt !== now && this.mayPassAtOnce() && this.reader.roomFor(message).hasRoom()) {
      this.passedAt = now;
      this.process.lastInput = this.input;
      this.reader.next(message);
    } else super.next(message);
  }
}
