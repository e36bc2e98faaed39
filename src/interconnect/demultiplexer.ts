import { channelOf, lockAgentOf, nodeOf } from '../protocol/address.js';
import type { Message } from '../protocol/messages.js';
import { type Outlet, Sink } from './wire.js';

/** The part of a message that chooses its way; `none` where there is one way only. */
export type Selector = 'channel' | 'lockAgent' | 'agent' | 'none';

/** With several nodes: which node this is, and the way for the locks and the agents of the others. */
export interface WayOut<M> {
  readonly node: number;
  readonly outlet: Outlet<M>;
}

/** Observes a stream and hands each message to one of its outlets. */
export class Demultiplexer<M extends Message> extends Sink<M> {
  private selected: Outlet<M>;

  constructor(
    private readonly selector: Selector,
    private readonly outlets: readonly Outlet<M>[],
    private readonly wayOut?: WayOut<M>,
  ) {
    super();
    this.selected = outlets[0];
  }

  /** Turns to the outlet of the message that is to come next. */
  select(message: M): Outlet<M> {
    this.selected = this.outletFor(message);
    return this.selected;
  }

  private outletFor(message: M): Outlet<M> {
    const { outlets, wayOut } = this;
    switch (this.selector) {
      case 'channel':
        return wayOut && nodeOf(message.place) !== wayOut.node ? wayOut.outlet : outlets[channelOf(message.place)];
      case 'lockAgent':
        return outlets[lockAgentOf(message.place)];
      case 'agent': {
        if (!wayOut) return outlets[message.agent];
        const agent = message.agent - wayOut.node * outlets.length;
        return agent >= 0 && agent < outlets.length ? outlets[agent] : wayOut.outlet;
      }
      case 'none':
        return outlets[0];
    }
  }

  next(message: M): void {
    this.selected.next(message);
  }
}
