import {
  asUpgrade,
  COMMIT_KINDS,
  createCommitRequest,
  createRequest,
  createResponse,
  createVote,
  isVote,
  type Message,
  REQUEST_KINDS,
  RESPONSE_KINDS,
  VOTE_KINDS,
} from '../protocol/messages.js';
import type { Mode } from '../protocol/modes.js';
import type { Credits, Packet } from '../protocol/packet.js';
import type { NetworkEnd } from './network/switch.js';
import type { LinkEnds } from './wires.js';

/** A small integer comes out as one: a single floating-point value would make the JIT box its field everywhere. */
export const numberOf = (word: number): number => ((word | 0) === word ? word | 0 : word);

/** In 32-bit words. The two positions have a cache line each. */
const Position = { written: 0, read: 16 } as const;
const HEADER_BYTES = 128;
const Tag = { linkMessage: 0, linkCredit: 1, packetMessage: 2, packet: 3, credits: 4 } as const;
/** No record is longer, apart from one word for each item of a Prepare. */
export const RECORD_WORDS = 8;
const KINDS = [...REQUEST_KINDS, ...RESPONSE_KINDS, ...COMMIT_KINDS, ...VOTE_KINDS];
/** The bit that marks an upgrade. It lies above the 11 bits of the agent's number. */
const UPGRADE = 1 << 24;

export type RingReader = LinkEnds & NetworkEnd;

/** Carries messages, packets and credits from one thread to another through shared memory. */
export class Ring implements RingReader {
  private readonly positions: Int32Array;
  private readonly words: Float64Array;
  /** Where this thread writes next, or reads next. */
  private position = 0;
  /** How many words the writer knows to be free. */
  private room = 0;
  /** The messages of a packet come one by one, before the packet itself. */
  private messages: Message[] = [];

  static allocate(words: number): SharedArrayBuffer {
    return new SharedArrayBuffer(HEADER_BYTES + (words + 1) * Float64Array.BYTES_PER_ELEMENT);
  }

  /** A writer calls `whileFull` until the reader has made room. */
  constructor(
    memory: SharedArrayBuffer,
    private readonly whileFull: () => void = () => {},
  ) {
    this.positions = new Int32Array(memory, 0, HEADER_BYTES / Int32Array.BYTES_PER_ELEMENT);
    this.words = new Float64Array(memory, HEADER_BYTES);
  }

  deliverMessage(link: number, message: Message): void {
    this.writeMessage(Tag.linkMessage, link, message);
  }

  deliverCredit(link: number, departedAt: number): void {
    this.begin(Tag.linkCredit, link, departedAt, 0);
    this.publish();
  }

  deliverPacket({ from, to, messages, bytes, arrivesAt }: Packet): void {
    for (const message of messages) this.writeMessage(Tag.packetMessage, 0, message);
    this.begin(Tag.packet, (from << 8) | to, arrivesAt, 0);
    this.put(bytes);
    this.publish();
  }

  deliverCredits({ from, to, lane, count, arrivesAt }: Credits): void {
    this.begin(Tag.credits, (from << 8) | to, arrivesAt, 0);
    this.put(lane === 'request' ? count : -count);
    this.publish();
  }

  drainInto(reader: RingReader): void {
    const end = Atomics.load(this.positions, Position.written);
    if (this.position === end) return;
    while (this.position !== end) {
      const head = this.take() | 0;
      const route = head >> 3;
      const cycle = this.take();
      const [from, to] = [route >> 8, route & 255];
      const tag = head & 7;
      if (tag === Tag.linkMessage) reader.deliverMessage(route, this.takeMessage(cycle));
      else if (tag === Tag.linkCredit) reader.deliverCredit(route, cycle);
      else if (tag === Tag.packetMessage) this.messages.push(this.takeMessage(cycle));
      else if (tag === Tag.packet) {
        const { messages } = this;
        this.messages = [];
        reader.deliverPacket({ from, to, lane: messages[0].type, messages, bytes: this.take(), arrivesAt: cycle });
      } else {
        const count = this.take();
        reader.deliverCredits({
          from,
          to,
          lane: count > 0 ? 'request' : 'response',
          count: Math.abs(count),
          arrivesAt: cycle,
        });
      }
    }
    Atomics.store(this.positions, Position.read, end);
  }

  private writeMessage(tag: number, link: number, message: Message): void {
    const { kind, mode, agent, slot, index, place, items = 0 } = message;
    this.begin(tag, link, message.arrivesAt, kind === 'prepare' ? items : 0);
    this.put(
      KINDS.indexOf(kind) | (mode << 4) | (slot << 7) | (agent << 13) | (message.upgrade === true ? UPGRADE : 0),
    );
    this.put(index | (items << 14));
    this.put(place);
    if ('age' in message) this.put(message.age);
    else if ('popped' in message && !isVote(message)) this.put(Number(message.popped));
    else if ('writes' in message) for (const lock of message.writes) this.put(lock);
    this.publish();
  }

  private takeMessage(arrivesAt: number): Message {
    const who = this.take() | 0;
    const what = this.take() | 0;
    const items = what >> 14;
    const named = {
      agent: (who & ~UPGRADE) >> 13,
      slot: (who >> 7) & 63,
      index: what & 16383,
      place: this.take(),
      mode: ((who >> 4) & 7) as Mode,
    };
    const lock = (who & UPGRADE) === 0 ? named : asUpgrade(named);
    const kind = KINDS[who & 15];
    let message: Message;
    if (kind === 'get' || kind === 'release' || kind === 'abortRelease')
      message = createRequest(kind, lock, this.take(), items);
    else if (kind === 'yes' || kind === 'no') message = createVote(kind, lock);
    else if (kind === 'prepare' || kind === 'commit' || kind === 'abort') {
      message = createCommitRequest(
        kind,
        lock,
        Array.from({ length: items }, () => this.take()),
      );
    } else message = createResponse(kind, lock, this.take() === 1, items);
    message.arrivesAt = arrivesAt;
    return message;
  }

  private begin(tag: number, route: number, cycle: number, extraWords: number): void {
    const { length } = this.words;
    for (let tries = 0; this.room < RECORD_WORDS + extraWords; tries++) {
      if (tries > 0) this.whileFull();
      this.room = (Atomics.load(this.positions, Position.read) - this.position - 1 + length) % length;
    }
    this.put(tag | (route << 3));
    this.put(cycle);
  }

  private put(word: number): void {
    this.words[this.position] = word;
    this.room--;
    this.advance();
  }

  private take(): number {
    const word = this.words[this.position];
    this.advance();
    return numberOf(word);
  }

  private advance(): void {
    this.position = this.position + 1 === this.words.length ? 0 : this.position + 1;
  }

  private publish(): void {
    Atomics.store(this.positions, Position.written, this.position);
  }
}
