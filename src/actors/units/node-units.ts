import type { Queue } from '../../interconnect/queue.js';
import type { LinkEnds } from '../../interconnect/wires.js';
import type { Message } from '../../protocol/messages.js';
import type { ChannelReadout } from './lock-channel.js';
import type { NetworkReadout } from './network-interface.js';
import type { NetworkPort } from './network-port.js';
import type { TransactionAgent } from './transaction-agent.js';

/** What runs transactions: a Transaction Agent, or a client of the baseline. */
export type TxnUnit = Pick<TransactionAgent, 'agent' | 'counters' | 'tasks' | 'start' | 'readout'>;

/** The islands of a node that live in this thread, and the way to the others. */
export interface NodePart {
  readonly islands: readonly number[];
  wayTo(island: number): LinkEnds;
}

/** What a platform puts on one node. */
export interface NodeUnits {
  readonly txnUnits: readonly TxnUnit[];
  readonly queues: readonly Queue<Message>[];
  /** Its port to the switch, where there are several nodes. */
  readonly port: NetworkPort | undefined;
  channelReadouts(): ChannelReadout[];
  networkReadout(): NetworkReadout | undefined;
  /** Whatever is not back in its reset state, in words. */
  leftovers(): string[];
}
