import type { Message } from '../protocol/messages.js';
import { Queue } from './queue.js';
import { Stream } from './stream.js';

/** The queue at the far end of a link. */
export class LinkQueue<M extends Message> extends Queue<M> {
  /** The cycle of each departure, which frees a place. It flows back to the link's `creditGate`. */
  credits = new Stream<number>();
  /** Where messages may pass early: the rank of the last process that sends to this queue or to those beside it. */
  lastSender: number | undefined = undefined;
  private received = 0;

  /** The link has reported each message as it sent it, perhaps in another thread. */
  override get balance(): number {
    return this.size - this.received;
  }

  override next(message: M): void {
    if (this.meetsNoOther() && this.reader.nextEarly?.(message) === true) {
      this.credits.reader.next(message.arrivesAt);
      this.process.lastInput = this.input;
      return;
    }
    this.received++;
    this.add(message);
    this.kernel.schedule(this.process.rank, message.arrivesAt);
  }

  override pass(): void {
    this.credits.reader.next(this.kernel.now);
    super.pass();
  }

  /** For speed alone: a message that is sure to meet no other at the arbiter need not wait here for its cycle. */
  private meetsNoOther(): boolean {
    const { lastSender } = this;
    return lastSender !== undefined && this.process.occupiedInputs === 0 && this.kernel.wouldRunNext(lastSender);
  }
}
