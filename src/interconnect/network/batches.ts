import { type Kernel, NEVER, type Process, type Sleeper } from '../../kernel/kernel.js';
import { nodeOf } from '../../protocol/address.js';
import { copyMessage, type Message } from '../../protocol/messages.js';
import type { NetworkTiming } from '../../protocol/network.js';
import type { Credits, Lane } from '../../protocol/packet.js';
import type { Settings } from '../../protocol/settings.js';
import type { SendingPort } from './sending-port.js';

const batchNumber = (node: number, lane: Lane): number => 2 * node + (lane === 'response' ? 1 : 0);

/** The messages that wait for one lane to one node, and the credits for that node's buffer. */
class Batch {
  messages: Message[] = [];
  expiresAt = NEVER;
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

  wakeWhenRoom(writer: Sleeper): void {
    if (this.returning.length > 0) writer.wakeAt(this.returning[0].arrivesAt);
    else this.writer = writer;
  }

  expect(credits: Credits): void {
    this.returning.push(credits);
    this.writer?.wakeAt(credits.arrivesAt);
    this.writer = undefined;
  }
}

/** The Packet Sender's memory and timers. `process` is the sender's, which is woken when a batch expires. */
export class Batches {
  /** Over all messages, the time in a batch. */
  messageCycles = 0;
  private readonly all: Batch[] = [];
  /** All timers are equally long, so they expire in the order in which they were started. */
  private readonly timers: { batch: number; expiresAt: number }[] = [];
  private alarmAt = NEVER;

  constructor(
    private readonly node: number,
    private readonly settings: Settings,
    private readonly timing: NetworkTiming,
    private readonly process: Process,
    private readonly port: SendingPort,
  ) {}

  of({ type, place, agent }: Message): number {
    return batchNumber(type === 'request' ? nodeOf(place) : (agent / this.settings.txnAgents) | 0, type);
  }

  at(batch: number): Batch {
    this.all[batch] ??= new Batch(this.process.kernel, this.settings.networkCredits);
    return this.all[batch];
  }

  size(batch: number): number {
    return this.at(batch).messages.length;
  }

  /** A copy leaves, so that no node writes to what another's registers hold. */
  add(batch: number, message: Message): void {
    this.at(batch).credits--;
    const copy = copyMessage(message);
    copy.arrivesAt = this.process.kernel.now;
    this.at(batch).messages.push(copy);
  }

  startTimer(batch: number): void {
    const expiresAt = this.process.kernel.now + this.timing.batchCycles;
    this.at(batch).expiresAt = expiresAt;
    this.timers.push({ batch, expiresAt });
  }

  send(batch: number): void {
    const { messages } = this.at(batch);
    for (const { arrivesAt } of messages) this.messageCycles += this.process.kernel.now - arrivesAt;
    this.at(batch).messages = [];
    this.at(batch).expiresAt = NEVER;
    const bytes = this.timing.bytesOf(messages);
    this.port.send({ from: this.node, to: batch >> 1, lane: messages[0].type, messages, bytes, arrivesAt: 0 });
  }

  /** A batch whose timer has run out. If there is none, the process is woken for the next. */
  takeExpired(): number | undefined {
    const { timers, process } = this;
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

  expect(credits: Credits): void {
    this.at(batchNumber(credits.from, credits.lane)).expect(credits);
  }

  waiting(): Message[] {
    return this.all.flatMap(({ messages }) => messages);
  }
}
