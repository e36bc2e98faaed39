import { numberOf } from '../../interconnect/ring.js';
import {
  createRequest,
  createResponse,
  type LockRef,
  type Message,
  REQUEST_KINDS,
  RESPONSE_KINDS,
  type Request,
  type Response,
} from '../../protocol/messages.js';
import type { Mode } from '../../protocol/modes.js';
import type { HardwareEvent } from '../../protocol/observed.js';

/** An event and where it belongs among those of all threads: by its cycle, and then by its island or node. */
export interface Sourced {
  readonly cycle: number;
  readonly source: number;
  readonly event: HardwareEvent;
}

/** Cloning an event takes longer than emulating it, so the kinds that come with every lock cross threads as numbers. */
export interface PackedEvents {
  readonly words: Float64Array;
  /** All other events, in their order. */
  readonly cloned: readonly HardwareEvent[];
}

const Tag = { cloned: 0, access: 1, request: 2, serve: 3, response: 4, receive: 5 } as const;
const MOST_WORDS = 12;
const USUAL_FIELDS = 10;

/** An upgrade has a further field, and a user's chart may send anything. */
function isUsual(message: Message): boolean {
  let fields = 0;
  for (const _ in message) fields++;
  const { agent, slot, index, place, mode, arrivesAt, items } = message;
  const areNumbers = typeof agent === 'number' && typeof slot === 'number' && typeof index === 'number';
  const areNumbersToo = typeof place === 'number' && typeof mode === 'number' && typeof arrivesAt === 'number';
  return fields === USUAL_FIELDS && areNumbers && areNumbersToo && typeof items === 'number';
}

export class EventPacker {
  count = 0;
  private words = new Float64Array(2 ** 12);
  private end = 0;
  private cloned: HardwareEvent[] = [];

  add(event: HardwareEvent, source: number): void {
    if (this.end + MOST_WORDS > this.words.length) {
      const larger = new Float64Array(2 * this.words.length);
      larger.set(this.words);
      this.words = larger;
    }
    const start = this.end;
    this.end += 3;
    this.words[start] = this.putPayload(event);
    this.words[start + 1] = event.cycle;
    this.words[start + 2] = source;
    if (this.words[start] === Tag.cloned) this.cloned.push(event);
    this.count++;
  }

  take(): PackedEvents {
    const packed = { words: this.words.slice(0, this.end), cloned: this.cloned };
    [this.end, this.count, this.cloned] = [0, 0, []];
    return packed;
  }

  /** Returns the event's tag. */
  private putPayload(event: HardwareEvent): number {
    switch (event.kind) {
      case 'request':
        return this.putRequest(event.request) ? Tag.request : Tag.cloned;
      case 'serve':
        return this.putRequest(event.request) ? Tag.serve : Tag.cloned;
      case 'response':
        return this.putResponse(event.response) ? Tag.response : Tag.cloned;
      case 'receive':
        return this.putResponse(event.response) ? Tag.receive : Tag.cloned;
      case 'access':
        if (event.remote) return Tag.cloned;
        this.put(event.agent).put(event.slot).put(event.index).put(Number(event.write)).put(event.doneAt);
        return Tag.access;
      default:
        return Tag.cloned;
    }
  }

  private putRequest(request: Request): boolean {
    const { type, kind, age } = request;
    return type === 'request' && typeof age === 'number' && this.putMessage(request, REQUEST_KINDS.indexOf(kind), age);
  }

  private putResponse(response: Response): boolean {
    const { type, kind, popped } = response;
    const isResponse = type === 'response' && typeof popped === 'boolean';
    return isResponse && this.putMessage(response, RESPONSE_KINDS.indexOf(kind), Number(popped));
  }

  private putMessage(message: Message, kind: number, ownField: number): boolean {
    if (kind < 0 || !isUsual(message)) return false;
    const { agent, slot, index, place, mode, arrivesAt, items = 0 } = message;
    this.put(kind).put(agent).put(slot).put(index).put(place).put(mode).put(ownField).put(items).put(arrivesAt);
    return true;
  }

  private put(word: number): this {
    this.words[this.end++] = word;
    return this;
  }
}

/** Appends the events to `into`. */
export function unpackEvents({ words, cloned }: PackedEvents, into: Sourced[]): void {
  let [at, clones] = [0, 0];
  const next = (): number => numberOf(words[at++]);
  const lock = (): LockRef => ({ agent: next(), slot: next(), index: next(), place: next(), mode: next() as Mode });
  const arriving = <T extends Message>(message: T): T => {
    message.arrivesAt = next();
    return message;
  };
  const request = (): Request => arriving(createRequest(REQUEST_KINDS[next()], lock(), next(), next()));
  const response = (): Response => arriving(createResponse(RESPONSE_KINDS[next()], lock(), next() === 1, next()));
  const eventOf = (tag: number, cycle: number): HardwareEvent => {
    if (tag === Tag.request || tag === Tag.serve)
      return { kind: tag === Tag.request ? 'request' : 'serve', cycle, request: request() };
    if (tag === Tag.response || tag === Tag.receive)
      return { kind: tag === Tag.response ? 'response' : 'receive', cycle, response: response() };
    if (tag === Tag.cloned) return cloned[clones++];
    return { kind: 'access', cycle, agent: next(), slot: next(), index: next(), write: next() === 1, doneAt: next() };
  };
  while (at < words.length) {
    const tag = next();
    const cycle = next();
    into.push({ cycle, source: next(), event: eventOf(tag, cycle) });
  }
}
