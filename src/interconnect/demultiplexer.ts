import { nodeOf, UNIT_BITS, UNIT_MASK } from '../protocol/address.js';
import type { Message } from '../protocol/messages.js';
import type { Outlet } from './wire.js';

/** The part of a message that chooses its way; `none` where there is one way only. */
export type Selector = 'channel' | 'lockAgent' | 'agent' | 'none';

/** With several nodes: which node this is, and the way for the locks and the agents of the others. */
export interface WayOut<M> {
  readonly node: number;
  readonly outlet: Outlet<M>;
}

/** Finds the outlet for each message. */
export class Demultiplexer<M extends Message> {
  /** With the way out, if there is one, last. */
  private readonly outlets: readonly Outlet<M>[];
  private readonly byAgent: boolean;
  /** Otherwise, the bits of a place that number the outlets. */
  private readonly shift: number;
  private readonly mask: number;
  private readonly node: number | undefined;

  constructor(selector: Selector, outlets: readonly Outlet<M>[], wayOut?: WayOut<M>) {
    this.outlets = wayOut ? [...outlets, wayOut.outlet] : outlets;
    this.byAgent = selector === 'agent';
    this.shift = selector === 'lockAgent' ? UNIT_BITS : 0;
    this.mask = selector === 'none' ? 0 : UNIT_MASK;
    this.node = wayOut?.node;
  }

  outletFor(message: M): Outlet<M> {
    const inNode = this.byAgent === true ? message.agent : (message.place >> this.shift) & this.mask;
    return this.outlets[this.node === undefined ? inNode : this.amongNodes(message, inNode, this.node)];
  }

  private amongNodes(message: M, number: number, node: number): number {
    const wayOut = this.outlets.length - 1;
    if (!this.byAgent) return nodeOf(message.place) === node ? number : wayOut;
    const agent = number - node * wayOut;
    return agent >= 0 && agent < wayOut ? agent : wayOut;
  }
}
