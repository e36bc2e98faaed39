import type { Observable, Subscription } from 'rxjs';
import { nodeOf, UNIT_BITS, UNIT_MASK } from '../protocol/address.js';
import type { Message } from '../protocol/messages.js';
import { times } from '../protocol/times.js';
import { type Reader, Reading, type Room, Stream } from './stream.js';

/** The part of a message that numbers its way. */
export type Selector = 'channel' | 'lockAgent' | 'agent';

class Demultiplexer<M extends Message> implements Reader<M> {
  readonly ways: Stream<M>[];
  private readonly byAgent: boolean;
  /** Otherwise, where in a place the number of the way is. */
  private readonly shift: number;
  private waysInUse = 0;
  private connection: Subscription | undefined = undefined;

  constructor(
    source: Observable<M>,
    selector: Selector,
    ways: number,
    private readonly node: number | undefined,
  ) {
    this.byAgent = selector === 'agent';
    this.shift = selector === 'lockAgent' ? UNIT_BITS : 0;
    const connect = (): (() => void) => {
      if (this.waysInUse++ === 0) this.connection = source.subscribe(new Reading(this));
      return () => {
        if (--this.waysInUse === 0) this.connection?.unsubscribe();
      };
    };
    this.ways = times(node === undefined ? ways : ways + 1, () => new Stream<M>(connect));
  }

  roomFor(message: M): Room {
    return this.wayOf(message).reader.roomFor(message);
  }

  next(message: M): void {
    this.wayOf(message).reader.next(message);
  }

  nextEarly(message: M): boolean {
    return this.wayOf(message).reader.nextEarly?.(message) === true;
  }

  error(error: unknown): void {
    for (const way of this.ways) way.error(error);
  }

  complete(): void {
    for (const way of this.ways) way.complete();
  }

  private wayOf(message: M): Stream<M> {
    const number = this.byAgent === true ? message.agent : (message.place >> this.shift) & UNIT_MASK;
    return this.ways[this.node === undefined ? number : this.amongNodes(message, number, this.node)];
  }

  private amongNodes(message: M, number: number, node: number): number {
    const wayOut = this.ways.length - 1;
    if (!this.byAgent) return nodeOf(message.place) === node ? number : wayOut;
    const agent = number - node * wayOut;
    return agent >= 0 && agent < wayOut ? agent : wayOut;
  }
}

/**
 * Like `partition`, but into any number of streams. It takes no time and holds nothing, so a full way pushes back on the
 * source. If `node` says which of several nodes this is, one more way, the last, takes all that is for the others.
 */
export const demultiplexer =
  (selector: Selector, ways: number, node?: number) =>
  <M extends Message>(source: Observable<M>): Stream<M>[] =>
    new Demultiplexer(source, selector, ways, node).ways;
