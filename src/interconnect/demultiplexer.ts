import { channelOf, lockAgentOf } from '../protocol/address.js';
import type { Message } from '../protocol/messages.js';
import { type Outlet, Sink } from './wire.js';

/** The part of a message that chooses its way; `none` where there is one way only. */
export type Selector = 'channel' | 'lockAgent' | 'agent' | 'none';

/** Observes a stream and hands each message to one of its outlets. */
export class Demultiplexer<M extends Message> extends Sink<M> {
  constructor(
    private readonly selector: Selector,
    private readonly outlets: readonly Outlet<M>[],
  ) {
    super();
  }

  outletFor(message: M): Outlet<M> {
    switch (this.selector) {
      case 'channel':
        return this.outlets[channelOf(message.place)];
      case 'lockAgent':
        return this.outlets[lockAgentOf(message.place)];
      case 'agent':
        return this.outlets[message.agent];
      case 'none':
        return this.outlets[0];
    }
  }

  next(message: M): void {
    this.outletFor(message).next(message);
  }
}
