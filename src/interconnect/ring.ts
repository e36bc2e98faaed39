import { createRequest, createResponse, type Message, REQUEST_KINDS, RESPONSE_KINDS } from '../protocol/messages.js';
import type { Mode } from '../protocol/modes.js';

const Field = { link: 0, cycle: 1, who: 2, place: 3, age: 4 } as const;
const FIELDS = 5;
/** The write position has a cache line to itself. */
const HEADER_BYTES = 64;
const CREDIT = -1;
const IS_RESPONSE = 1 << 2;
const POPPED = 1 << 3;

export interface RingReader {
  deliverMessage(link: number, message: Message): void;
  deliverCredit(link: number, departedAt: number): void;
}

function pack(message: Message): number {
  const kind =
    message.type === 'request'
      ? REQUEST_KINDS.indexOf(message.kind)
      : RESPONSE_KINDS.indexOf(message.kind) | IS_RESPONSE | (message.popped ? POPPED : 0);
  return kind | (message.mode << 4) | (message.agent << 7) | (message.slot << 11) | (message.index << 17);
}

function unpack(who: number, place: number, age: number): Message {
  const lock = {
    mode: ((who >> 4) & 7) as Mode,
    agent: (who >> 7) & 15,
    slot: (who >> 11) & 63,
    index: who >> 17,
    place,
  };
  return who & IS_RESPONSE
    ? createResponse(RESPONSE_KINDS[who & 3], lock, (who & POPPED) !== 0)
    : createRequest(REQUEST_KINDS[who & 3], lock, age);
}

/**
 * Carries messages and credits from one thread to another through shared memory. The writer never checks for room:
 * credits bound what can be unread, and the ring is made larger than that.
 */
export class Ring {
  private readonly published: Int32Array;
  private readonly records: Float64Array;
  /** Where this thread writes next, or reads next. */
  private position = 0;

  static allocate(mostUnread: number): SharedArrayBuffer {
    return new SharedArrayBuffer(HEADER_BYTES + (mostUnread + 1) * FIELDS * Float64Array.BYTES_PER_ELEMENT);
  }

  constructor(memory: SharedArrayBuffer) {
    this.published = new Int32Array(memory, 0, 1);
    this.records = new Float64Array(memory, HEADER_BYTES);
  }

  writeMessage(link: number, message: Message): void {
    this.records[this.position + Field.place] = message.place;
    this.records[this.position + Field.age] = message.type === 'request' ? message.age : 0;
    this.write(link, message.arrivesAt, pack(message));
  }

  writeCredit(link: number, departedAt: number): void {
    this.write(link, departedAt, CREDIT);
  }

  drainInto(reader: RingReader): void {
    const { records } = this;
    for (const end = Atomics.load(this.published, 0); this.position !== end; this.advance()) {
      const at = this.position;
      const link = records[at + Field.link] | 0;
      const who = records[at + Field.who] | 0;
      if (who === CREDIT) reader.deliverCredit(link, records[at + Field.cycle]);
      else {
        const message = unpack(who, records[at + Field.place] | 0, records[at + Field.age]);
        message.arrivesAt = records[at + Field.cycle];
        reader.deliverMessage(link, message);
      }
    }
  }

  private write(link: number, cycle: number, who: number): void {
    const { records, position } = this;
    records[position + Field.link] = link;
    records[position + Field.cycle] = cycle;
    records[position + Field.who] = who;
    this.advance();
    Atomics.store(this.published, 0, this.position);
  }

  private advance(): void {
    this.position = this.position + FIELDS === this.records.length ? 0 : this.position + FIELDS;
  }
}
